"""Playing videos: the state machine, and the threads that decode frames and feed the sound device for it.

Reading a video's frames and sound is in `sources/video/`, which knows no clock. Start here with `machine.py`.
"""
