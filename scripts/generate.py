"""Generates the protobuf modules, the SDK's models and methods, and the RPC reference from protos/.

With --check it changes nothing, and fails if a generated file is out of date.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet
from reference_page import reference_page
from schema import Schema
from sdk_source import comments_module, models_module, services_module

ROOT = Path(__file__).resolve().parent.parent
API = Path("libs/cornex/api")
# The protobuf plugins are installed beside the interpreter.
ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def protoc(out: Path, protos: list[Path], *options: str) -> None:
    names = [str(proto.relative_to(ROOT / "protos")) for proto in protos]
    command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'protos'}", *options, *names]
    subprocess.run(command, check=True, cwd=out, env=ENVIRONMENT)


def formatted(source: str) -> str:
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "generated.py"]
    return subprocess.run(command, input=source, text=True, check=True, stdout=subprocess.PIPE, cwd=ROOT).stdout


def generate(out: Path) -> dict[Path, str]:
    protos = sorted((ROOT / "protos").rglob("*.proto"))
    with_services = [proto for proto in protos if "\nservice " in proto.read_text()]
    protoc(out, protos, "--python_out=.", "--mypy_out=quiet:.", "--descriptor_set_out=set", "--include_source_info")
    protoc(out, with_services, "--grpc_python_out=.", "--mypy_grpc_out=quiet:.")

    # The custom options can be read only once their module is loaded.
    exec((out / "cornex/api/common/v1/options_pb2.py").read_text(), {})
    schema = Schema(FileDescriptorSet.FromString((out / "set").read_bytes()))

    files = {Path("libs") / path.relative_to(out): path.read_text() for path in out.rglob("*.py*")}
    files |= {folder / "__init__.py": "" for path in files for folder in path.parents if folder.is_relative_to(API)}
    files[API / "models.py"] = formatted(models_module(schema))
    files[API / "services.py"] = formatted(services_module(schema))
    files[API / "comments.py"] = formatted(comments_module(schema))
    files[Path("docs/reference.md")] = reference_page(schema)
    return files


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        files = generate(Path(out))
    present = {path.relative_to(ROOT) for pattern in ("*.py", "*.pyi") for path in (ROOT / API).rglob(pattern)}
    left_over = present - files.keys()
    changed = [path for path, text in files.items() if not (ROOT / path).exists() or (ROOT / path).read_text() != text]
    if "--check" in sys.argv and (changed or left_over):
        sys.exit(f"Out of date; run `make generate`: {', '.join(sorted(map(str, [*changed, *left_over])))}")
    for path in left_over:
        (ROOT / path).unlink()
    for path in changed:
        (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / path).write_text(files[path])


if __name__ == "__main__":
    main()
