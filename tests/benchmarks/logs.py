"""Seconds of CPU to read an outage log of 100,000 rows: python -m tests.benchmarks.logs"""

import io
import random
import time
from datetime import datetime, timedelta

from openpyxl import Workbook

from rpgt.formats.files import Source
from rpgt.formats.logs.reading import read_log

ROWS = 100_000
HEADER = ("cause", "down", "up")


def outages():
    draw = random.Random(1)
    up = datetime(2000, 1, 1)
    for _ in range(ROWS):
        down = up + timedelta(minutes=draw.randint(1, 200))
        up = down + timedelta(minutes=draw.randint(1, 50))
        yield draw.choice(("pump", "valve")), down, up


def as_csv(spell):
    lines = [f"{cause},{spell(down)},{spell(up)}" for cause, down, up in outages()]
    return Source("log.csv", "\n".join([",".join(HEADER), *lines]).encode())


def as_workbook():
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (HEADER, *outages()):
        sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return Source("log.xlsx", data.getvalue())


def main():
    sources = {
        "CSV, numbers": as_csv(lambda when: f"{when.timestamp() / 3600:.4f}"),
        "CSV, dates": as_csv(lambda when: f"{when:%d/%m/%Y %I:%M %p}"),
        "Excel, dates": as_workbook(),
    }
    for name, source in sources.items():
        began = time.process_time()
        log = read_log(source, ("ok", "pump", "valve"), "ok")
        print(f"{name}: {time.process_time() - began:.2f} s for {len(log.history.times)} entries")


if __name__ == "__main__":
    main()
