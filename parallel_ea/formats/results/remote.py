"""A result behind one of pyarrow's file systems, such as S3."""

from pyarrow import fs

from parallel_ea.formats.results.store import Store

OBJECT_STORES = ("s3", "gcs", "abfs")
"""These show an upload only once it is complete. Others need a rename."""


class RemoteStore(Store):
    path: str

    def __init__(self, files: fs.FileSystem, root: str, path: str) -> None:
        self._files, self._root, self.path = files, root.rstrip("/"), path

    def read(self, name: str) -> bytes:
        with self._files.open_input_stream(f"{self._root}/{name}", compression=None) as file:
            return file.read()

    def write(self, name: str, data: bytes) -> None:
        target = f"{self._root}/{name}"
        if self._files.type_name in OBJECT_STORES:
            self._upload(target, data)
            return
        folder, _, base = target.rpartition("/")
        self._files.create_dir(folder)
        self._upload(f"{folder}/.{base}", data)
        self._files.move(f"{folder}/.{base}", target)

    def delete(self, name: str) -> None:
        target = f"{self._root}/{name}"
        kind = self._files.get_file_info(target).type
        if kind == fs.FileType.Directory:
            self._files.delete_dir(target)
        elif kind == fs.FileType.File:
            self._files.delete_file(target)

    def names(self, folder: str = "") -> list[str]:
        inside = fs.FileSelector(f"{self._root}/{folder}".rstrip("/"), allow_not_found=True)
        return sorted(info.base_name for info in self._files.get_file_info(inside))

    def _upload(self, target: str, data: bytes) -> None:
        with self._files.open_output_stream(target, compression=None) as file:
            file.write(data)
