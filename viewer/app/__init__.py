"""The window's program: input and messages change the session, and the scheduler has it drawn. Start at loop.py."""
