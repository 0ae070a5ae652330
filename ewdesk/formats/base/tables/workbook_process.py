"""A program of its own: a workbook's bytes come in, and its pickled grids go out.

A file of a few bytes can make calamine allocate gigabytes, and it aborts the process if it cannot.
So it runs here, under a cap on memory. Nothing of ewdesk is imported, to start quickly.
"""

import io
import pickle
import struct
import sys

UNREADABLE, TOO_MANY_CELLS, TOO_MUCH_TEXT = 10, 11, 12
_JOB_LIMITS, _PROCESS_MEMORY = 9, 0x100


def _cap_memory(most: int) -> None:
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.windll.kernel32
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # A JOBOBJECT_EXTENDED_LIMIT_INFORMATION with LimitFlags and ProcessMemoryLimit.
        limits = struct.pack("<16xI92xQ24x", _PROCESS_MEMORY, most)
        kernel.SetInformationJobObject(job, _JOB_LIMITS, limits, len(limits))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
    elif sys.platform == "linux":
        import resource

        caps = most, *resource.getrlimit(resource.RLIMIT_AS)
        most = min(cap for cap in caps if cap != resource.RLIM_INFINITY)
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(memory: int, cells: int, letters: int) -> int:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _cap_memory(memory)
    grids = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for found in book.sheets_metadata:
            if found.typ != SheetTypeEnum.WorkSheet or found.visible != SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(found.name)
            last_row, last_column = sheet.end or (0, 0)
            if (cells := cells - (last_row + 1) * (last_column + 1)) < 0:
                return TOO_MANY_CELLS
            grids[found.name] = grid = sheet.to_python(skip_empty_area=False)
            letters -= sum(len(cell) for row in grid for cell in row if isinstance(cell, str))
            if letters < 0:
                return TOO_MUCH_TEXT
    except MemoryError:
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        return TOO_MANY_CELLS if "Cell limit" in str(error) else UNREADABLE
    pickle.dump(grids, sys.stdout.buffer)
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
