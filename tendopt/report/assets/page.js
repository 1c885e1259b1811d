// Starts the page. `body[data-drawn]` is set once every chart and table is there.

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

async function start() {
  await Promise.all([...document.querySelectorAll(".listing")].map(startListing));
  const datasets = await unpack(document.getElementById("datasets").textContent);
  await Promise.all([...document.querySelectorAll("figure")].map((figure) => drawFigure(figure, datasets)));
  document.body.dataset.drawn = "yes";
}
start();
