"""One scene of a tour to a panorama."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.layout import Layout
from viewer.core.notes import Note
from viewer.core.orientation import Orientation
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pose import Pose
from viewer.core.tiles import Tile
from viewer.sources.decoders.choose import open_decoder
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want
from viewer.sources.layouts.choose import arrange
from viewer.sources.layouts.clues import Clues
from viewer.sources.layouts.cube import Cube
from viewer.sources.photos.cube_files import open_cube
from viewer.sources.photos.single_file import photo_versions
from viewer.sources.pixels.assemble import thumbnail
from viewer.sources.tours.reading import read_site
from viewer.sources.tours.references import Address, Finder
from viewer.sources.tours.tile_files import LARGEST, TileFiles
from viewer.sources.tours.tour import CubeStrip, Faces, Level, Photo, Picture, Setting, Tiles, Tour


def tour_versions(file: InputFile, scene: str | None, overrides: Overrides, job: Job, want: Want) -> Iterator[Panorama]:
    site = read_site(file.path)
    tour, name, starting = site.find(scene)
    # In the window, what concerns the whole tour is said on opening it and not again at every step.
    notes = (*site.notes * (starting or not job.forgiving), *tour.notes * starting)
    # A broken first scene shouldn't lock the user out of the whole tour.
    others = [other for other in tour.titles if other != name] if job.forgiving and starting else []
    opener, failure = _Opener(overrides, job, want), ""
    for candidate in (name, *others):
        job.check()
        told = (*notes, failure) if failure else notes
        versions = _scene_versions(tour, Item(file.path, candidate), opener, told)
        try:
            yield next(versions)
        except PanoramaError as error:
            failure = failure or str(error)
            continue
        yield from versions
        return
    raise PanoramaError(failure)


def named_pictures(file: InputFile) -> list[Path]:
    """With the scripts and includes that name them. Tiles answer for themselves."""
    site, finder = read_site(file.path), Finder()
    found = list(site.files)
    for tour in site.tours.values():
        for address in _all_addresses(tour):
            with suppress(PanoramaError):
                found += [] if address.embedded else [finder.locate(address)]
    return found


def has_pictures(path: Path) -> bool:
    """Whether any scene's picture is on this disk."""
    finder = Finder()
    for tour in read_site(path).tours.values():
        for name in dict.fromkeys([tour.first, *tour.titles]):
            with suppress(PanoramaError):
                picture = tour.picture(name)
                if isinstance(picture, Tiles) and TileFiles(picture, finder):
                    return True
                if any(each.embedded or finder.first_file([str(finder.locate(each))]) for each in _addresses(picture)):
                    return True
    return False


def _all_addresses(tour: Tour) -> set[Address]:
    found = set()
    for name in dict.fromkeys([None, *tour.titles]):
        with suppress(PanoramaError):
            found.update(tour.extras(name))
            found.update(_addresses(tour.picture(name)))
    return found


def _addresses(picture: Picture) -> list[Address]:
    match picture:
        case Photo() | CubeStrip():
            return [picture.address]
        case Faces():
            return [address for address in picture.addresses if address]
        case Tiles():
            return []


def _scene_versions(tour: Tour, item: Item, opener: "_Opener", notes: tuple[str, ...]) -> Iterator[Panorama]:
    setting, found = None, list(notes)
    try:
        for panorama in opener.versions(tour.picture(item.scene), found):
            setting = setting or tour.setting(item.scene)
            scene = setting.scene._replace(id=item.scene, tour=tour.contents)
            told = *map(Note, (*found, *setting.notes)), *panorama.notes
            yield _placed(panorama, setting)._replace(item=item, scene=scene, notes=told)
            del panorama  # the preview's pixels needn't wait here for the full picture
    except PanoramaError as error:
        raise PanoramaError(str(error) if item.scene is None else f'scene "{item.scene}": {error}') from None


def _placed(panorama: Panorama, setting: Setting) -> Panorama:
    tagged, pitch, roll = panorama.pose, setting.pitch, setting.roll
    heading = panorama.heading if setting.north is None else setting.north % 360
    return panorama._replace(
        opening=setting.opening,
        orientation=Orientation(
            Pose(tagged.pitch if pitch is None else pitch, tagged.roll if roll is None else roll, True)
        ),
        heading=0.0 if heading is None and setting.compass else heading,
    )


class _Opener:
    def __init__(self, overrides: Overrides, job: Job, want: Want) -> None:
        self._overrides, self._job, self._want, self._finder = overrides, job, want, Finder()

    def versions(self, picture: Picture, notes: list[str]) -> Iterator[Panorama]:
        match picture:
            case Photo():
                yield from self._photo(picture, self._finder.locate(picture.address, notes))
            case Faces():
                yield open_cube(self._faces(picture, notes), self._job, self._want, picture.background)
            case CubeStrip():
                yield self._tiles(self._strip(picture))
            case Tiles():
                yield self._tiles(picture)

    def _photo(self, photo: Photo, path: Path) -> Iterator[Panorama]:
        named = photo.stated.layout != Overrides().layout
        overrides, config = (self._over(photo.stated), None) if named else (self._overrides, photo.stated)
        try:
            with InputFile(path) as file:
                yield from photo_versions(file, overrides, self._job, self._want, config, photo.use_gpano)
        except PanoramaError as error:
            raise PanoramaError(f"{photo.address.label}: {error}") from None

    def _over(self, stated: Overrides) -> Overrides:
        """What the user says beats what the tour does."""
        said = {key: value for key, value in self._overrides._asdict().items() if value != getattr(Overrides(), key)}
        return stated._replace(**said)

    def _faces(self, faces: Faces, notes: list[str]) -> list[Path | None]:
        paths: list[Path | None] = [None] * 6
        errors, guesses = list[str](), list[str]()
        for index, address in enumerate(faces.addresses):
            try:
                paths[index] = address and self._finder.locate(address, guesses)
            except PanoramaError as error:
                errors.append(str(error))
        if errors and not any(paths):
            raise PanoramaError(errors[0])
        notes += errors + guesses[:1]
        return paths

    def _strip(self, strip: CubeStrip) -> Tiles:
        try:
            with InputFile(self._finder.locate(strip.address)) as file:
                side, length = sorted(open_decoder(file, self._job).size)
            if length != 6 * side or side * length > LARGEST**2:
                raise PanoramaError(f"not a strip of six square faces, of {LARGEST**2 // 10**6} megapixels at most")
        except PanoramaError as error:
            raise PanoramaError(f"{strip.address.label}: {error}") from None
        return Tiles((Level((side, side), side, (strip.address,) * 6, order=strip.order),))

    def _tiles(self, tiles: Tiles) -> Panorama:
        pyramid, layout = TileFiles(tiles, self._finder), Layout(Cube())
        panorama = Panorama(Item(Path()), pyramid.size, pyramid.size, layout, pyramid)
        if pyramid.faces == 1:
            small = pyramid.read(Tile(pyramid.top, 0, 0, 0))
            assert small
            stated = self._over(tiles.stated)._replace(layout=tiles.stated.layout)
            layout = arrange(Clues(pyramid.size, lambda: thumbnail(small, panorama.light), overrides=stated)).layout
        return panorama._replace(layout=layout)
