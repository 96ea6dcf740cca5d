"""A script that turns an xls or ods on its input into JSON, within the memory given in bytes.

calamine allocates every cell up to the last used one, and aborts if memory runs out. So it runs in
a process of its own. A second argument is the name or the number of the only sheet to convert.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetVisibleEnum


def main() -> None:
    with contextlib.suppress(ImportError, ValueError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    sys.excepthook = lambda _, error, __: print(repr(error), file=sys.stderr)
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    names = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    sheets = {
        name: [
            # A year in a header must not become 2024.0.
            [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]
            for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        ]
        if sys.argv[2:] in ([], [name], [str(at)])
        else []
        for at, name in enumerate(names)
    }
    print(json.dumps(sheets, default=str))


if __name__ == "__main__":
    main()
