// Starts the page. `body[data-drawn]` is set once every chart and table is there, or says why not.

// The reverse of `packing.packed`.
async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// Paper cannot be unfolded, so a folded table is opened for printing.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  addEventListener("afterprint", () => folded.forEach((details) => { details.open = false; }), { once: true });
});

// A chart or table that fails says so in its own place, and the others go on.
async function attempt(part, work) {
  part.querySelector(".failure")?.remove();
  try {
    await work();
  } catch (error) {
    const note = Object.assign(document.createElement("p"), { className: "note failure", role: "alert" });
    note.textContent = `This ${part.matches("figure") ? "chart" : "table"} could not be shown (${error?.message ?? error}). `
      + "Open the report in a current browser, or write it again.";
    part.querySelector(".chart, tbody").replaceChildren(); // or an earlier choice would pass for this one
    part.querySelector(".chart, .scroll").before(note);
    console.error(error);
  }
}

async function start() {
  const each = (selector, work) => Promise.all(
    [...document.querySelectorAll(selector)].map((part) => attempt(part, () => work(part))));
  await each(".listing", startListing);
  let datasets;
  await each("figure", async (figure) => {
    datasets ??= unpack(document.getElementById("datasets").textContent);
    await drawFigure(figure, await datasets);
  });
  document.body.dataset.drawn = "yes";
}
start();
