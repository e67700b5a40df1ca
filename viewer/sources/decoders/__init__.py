"""The decoders, which turn picture files into pixels. Start reading at decoder.py, and then choose.py."""
