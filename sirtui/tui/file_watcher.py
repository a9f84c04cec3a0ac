"""Notices that a file has been saved, as a model may be from an editor in another window."""

from pathlib import Path


class FileWatcher:
    def __init__(self) -> None:
        self._path: Path | None = None
        self._stamp: tuple[int, int] | None = None

    def has_changed(self, path: Path | None) -> bool:
        """Since the last call. A file other than the last one has not."""
        if path != self._path:
            self._path = path
            self._stamp = None
        if path is None:
            return False
        try:
            status = path.stat()
        except OSError:  # An editor may be between removing the file and writing it.
            return False
        before = self._stamp
        self._stamp = (status.st_mtime_ns, status.st_size)
        return before not in (None, self._stamp)
