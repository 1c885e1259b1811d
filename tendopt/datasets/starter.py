"""`tendopt init`: a copy of the shipped scenarios and models."""

import os
from pathlib import Path

from tendopt.errors import InputError
from tendopt.files.atomic import atomic
from tendopt.inputs.arguments import checked

_PACKAGE = Path(__file__).parent.parent
_FOLDERS = ("scenarios", "models")


@checked
def init(folder: str | os.PathLike[str]) -> list[Path]:
    """Copy the example scenarios and Pyomo models into a folder.

    Parameters
    ----------
    folder : path
        It gets the subfolders `scenarios` and `models`, and is made if need be. A file that is
        already there is left as it is.

    Returns
    -------
    list of Path
        The files that were new.

    Raises
    ------
    InputError
        If `folder` is a file, or cannot be written.

    Examples
    --------
    >>> import tendopt
    >>> sorted({file.parent.name for file in tendopt.init("study")})
    ['models', 'scenarios']
    >>> tendopt.init("study")
    []
    """
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    # A wheel carries the repository's two folders inside the package; a checkout has them beside it.
    shipped = _PACKAGE / "_starter" if (_PACKAGE / "_starter").is_dir() else _PACKAGE.parent
    copied = []
    for source in sorted(file for name in _FOLDERS for file in (shipped / name).glob("*.*")):
        target = folder / source.relative_to(shipped)
        if source.is_file() and not os.path.lexists(target):
            with atomic(target) as scratch:
                scratch.write_bytes(source.read_bytes())
            copied.append(target)
    return copied
