"""The maths of steadying a video: from a camera's sensors, or from its pictures, to a pose for each frame.

    record      what a camera's sensors say, whoever made it
    alignment   the rotation between two pictures
    tracking    the same through a run of frames, leaving out what is fixed to the camera
    matching    whether a record agrees with the pictures, and how its axes and its clock lie
    path        the result: a level, steady pose for any time

This package uses the axes that cameras do: x right, y DOWN, and z at the picture's middle. They are right-handed, so a
gyro's rates need no change of sign. Angles are in radians. All of it needs numpy.
"""
