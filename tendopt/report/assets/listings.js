// The long tables, which sort, filter and download. A name only ever reaches the page as text.

const ROWS_A_PAGE = 15;
const MOST_PRINTED = 2000;
const inOrder = new Intl.Collator("en", { numeric: true }).compare;
const whole = (number) => number.toLocaleString("en-US");

// As `files/escape.py` has it: an apostrophe keeps a spreadsheet from running a name as a formula.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^('*[=+\-@\t\r])/, "'$1").replaceAll('"', '""')}"`;
}

function download(name, rows) {
  const link = document.createElement("a");
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\n`);
  link.href = URL.createObjectURL(new Blob(lines, { type: "text/csv;charset=utf-8" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// The rows whose text holds every word that was typed.
function matching(rows, typed) {
  const words = typed.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words.length) return [...rows];
  return rows.filter((row) => {
    const text = row.filter((value) => typeof value === "string").join("\n").toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

// Empty cells come last, whichever way the column is sorted.
function byColumn(column, direction) {
  return ({ [column]: a }, { [column]: b }) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "string" ? inOrder(a, b) : a - b);
  };
}

function tableRow(row, formats) {
  const line = document.createElement("tr");
  row.forEach((value, column) => {
    const cell = line.insertCell();
    if (formats[column]) cell.className = "number";
    else if (value?.length > 24) cell.className = "long";
    if (value !== null) cell.textContent = formats[column] ? formats[column].format(value).replace("-", "−") : value;
  });
  return line;
}

async function startListing(listing) {
  const part = (selector) => listing.querySelector(selector);
  const { columns, cases, file, sortedBy } = JSON.parse(part("script").textContent);
  const formats = columns.map(({ digits }) => digits !== null
    && new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }));
  const headers = [...listing.querySelectorAll("th")];
  const first = await unpack(cases[0]);
  let all, rows, start;
  let sorted = sortedBy;
  let direction = -1;

  async function load(index) {
    // A column that is the same as the first case's is not stored again.
    const values = index ? (await unpack(cases[index])).map((own, column) => own ?? first[column]) : first;
    all = values[0].map((_, row) => values.map((column) => column[row]));
    arrange();
  }

  function arrange() {
    rows = matching(all, part("input").value);
    if (sorted !== null) rows.sort(byColumn(sorted, direction));
    headers.forEach((header, column) => {
      if (column === sorted) header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      else header.removeAttribute("aria-sort");
    });
    show(0);
  }

  function show(from, most = ROWS_A_PAGE) {
    start = from;
    const shown = rows.slice(from, from + most);
    part("tbody").replaceChildren(...shown.map((row) => tableRow(row, formats)));
    let count = `Rows ${whole(from + 1)} to ${whole(from + shown.length)} of ${whole(rows.length)}`;
    if (rows.length < all.length) count += ` that match, out of ${whole(all.length)}`;
    part(".count").textContent = rows.length ? count : "No row matches";
    part(".previous").disabled = from === 0;
    part(".next").disabled = from + most >= rows.length;
    part(".previous").hidden = part(".next").hidden = rows.length <= most;
  }

  headers.forEach((header, column) => header.addEventListener("click", () => {
    direction = column === sorted ? -direction : 1;
    sorted = column;
    arrange();
  }));
  part("input").addEventListener("input", arrange);
  part("select")?.addEventListener("change", (event) => attempt(listing, () => load(event.target.selectedIndex)));
  part(".previous").addEventListener("click", () => show(start - ROWS_A_PAGE));
  part(".next").addEventListener("click", () => show(start + ROWS_A_PAGE));
  part(".download").addEventListener("click", () => download(file, [columns.map(({ name }) => name), ...rows]));
  addEventListener("beforeprint", () => show(0, MOST_PRINTED));
  addEventListener("afterprint", () => show(0));
  await load(0);
}
