"""Synthetic waybill records."""


def record(
    year=24, stcc=11212, miles=500, origin=64, territory=1, destination=10, tons=500, service="   "
):
    line = ["0"] * 247
    fields = {
        9: f"{year:02d}",
        26: service,
        36: f"{stcc:05d}",
        41: "0000100",  # billed tons and the expansion factor, which must not be used
        100: "005",
        89: f"{miles:04d}",
        104: f"{origin:03d}{territory}",
        126: f"{destination:03d}1",
        216: f"{5:06d}{tons:09d}",
    }
    for position, text in fields.items():
        line[position - 1 : position - 1 + len(text)] = text
    return "".join(line)
