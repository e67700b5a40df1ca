"""Reading videos: opening one as a panorama, and decoding its pictures and its sound.

`opening` makes the panorama. `reader.VideoReader` gives its frames and `soundtrack.Soundtrack` its sound, from any time
and at whatever pace they are asked for. Both get packets from `demuxing/`, and have them decoded in `decoding/`.
"""
