"""What the window tells the sound device's thread about the user."""

from dataclasses import dataclass, field

from viewer.core.view import View


@dataclass
class Listener:
    """Which way the user faces and how loud they want it. Each field is replaced whole, so it needs no lock."""

    view: View = field(default_factory=View)  # in the picture as it is stored, as ambisonic sound is
    volume: float = 1.0  # the slider's position, from 0 to 1
