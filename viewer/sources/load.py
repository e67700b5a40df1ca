"""The way in to this package: it opens an item of any kind, and yields its panorama."""

from collections.abc import Iterator

from viewer.core.errors import PanoramaError, explain
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.text import printable
from viewer.sources.files.identify import Format, identify
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want


def versions(item: Item, overrides: Overrides, job: Job, want: Want) -> Iterator[Panorama]:
    """Open an item, and yield ever better versions of its panorama. The last one is final.

    Any failure is raised as a PanoramaError of one line, without the file's name. Decoders raise that themselves for a
    damaged file (see damage.py). An exception that neither the file nor the machine accounts for is logged as a bug,
    and its line says so.
    """
    try:
        for panorama in _open_by_kind(item, overrides, job, want):
            notes = tuple(note._replace(text=printable(note.text)) for note in panorama.notes)
            yield panorama.corrected(overrides.pose)._replace(notes=notes)
            del panorama  # so that a preview's pixels are freed while the full picture is decoded
    except PanoramaError as error:
        raise PanoramaError(printable(str(error))) from None
    except MemoryError:
        raise PanoramaError("there is not enough memory to open it") from None
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise PanoramaError(printable(f"can't be read: {error.strerror}")) from None
        raise PanoramaError(explain(error)) from error


def _open_by_kind(item: Item, overrides: Overrides, job: Job, want: Want) -> Iterator[Panorama]:
    """Hand the item to the reader for its kind. Each is imported when needed, since it brings in Pillow or PyAV."""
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
