"""Anything that can be opened, to a panorama."""

from collections.abc import Iterator

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.text import printable
from viewer.sources.files.identify import Format, identify
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want


def versions(item: Item, overrides: Overrides, job: Job, want: Want) -> Iterator[Panorama]:
    """Ever better versions; the last is final. Any failure is a one-line PanoramaError, without the file's name."""
    try:
        for panorama in _versions(item, overrides, job, want):
            notes = tuple(note._replace(text=printable(note.text)) for note in panorama.notes)
            yield panorama.corrected(overrides.pose)._replace(notes=notes)
            del panorama
    except PanoramaError as error:
        raise PanoramaError(printable(str(error))) from None
    except MemoryError:
        raise PanoramaError("there is not enough memory to open it") from None
    except OSError as error:
        raise PanoramaError(printable(f"can't be read: {error.strerror or error}")) from None
    except Exception as error:  # decoders fail in ways that no list could hold
        raise PanoramaError(printable(f"can't be opened ({type(error).__name__}: {error})")) from error


def _versions(item: Item, overrides: Overrides, job: Job, want: Want) -> Iterator[Panorama]:
    if len(item.parts) > 2:
        from viewer.sources.photos.cube_files import open_cube

        yield open_cube(item.parts, job, want, loose=True)._replace(item=item)
        return
    with InputFile(item.path) as file:
        kind = identify(file)
        if kind is Format.CONFIG:
            from viewer.sources.tours.scenes import tour_versions

            yield from tour_versions(file, item.scene, overrides, job, want)
        elif item.scene is not None:
            raise PanoramaError(f'a picture, not a tour, so it has no scene "{item.scene}"')
        elif kind is Format.VIDEO:
            try:
                from viewer.sources.video.opening import open_video
            except ModuleNotFoundError:
                raise PanoramaError(
                    "this copy of Equiview was built without video; install it with pip, which includes that"
                ) from None
            yield open_video(item, overrides, job, want)
        elif item.parts:
            from viewer.sources.photos.lens_pair import pair_versions

            yield from pair_versions(item, overrides, job, want)
        else:
            from viewer.sources.photos.single_file import photo_versions

            yield from photo_versions(file, overrides, job, want)
