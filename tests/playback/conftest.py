import pytest

from viewer.playback import device


@pytest.fixture
def null_backend(monkeypatch):
    """miniaudio's device that plays in real time, to nowhere."""
    import miniaudio

    monkeypatch.setattr(miniaudio, "get_enabled_backends", lambda: {miniaudio.Backend.NULL})
    monkeypatch.setattr(device, "_UNUSED_BACKENDS", ())
    monkeypatch.setattr(device, "_failed_at", None)
    return miniaudio
