const page = JSON.parse($("data").textContent);
const steppers = new Map(); // by case, so that each keeps its walk
let stepper = null;

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), c => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const address = (section, i) => `#${encodeURIComponent(section.Name)}/${i + 1}`;

// tabs fills a nav with links, each given as its address and its children.
function tabs(nav, links, current) {
  const focused = nav.contains(document.activeElement);
  nav.replaceChildren(...links.map(([href, ...children]) => Object.assign(el("a", "", ...children), { href })));
  nav.children[current]?.setAttribute("aria-current", "page");
  if (focused) nav.children[current].focus();
}

// show draws the case that the address names, or else the first.
async function show() {
  const { hash } = location, [name, number] = hash.split("/");
  const section = page.Sections.find(s => address(s, 0).startsWith(name + "/")) ?? page.Sections[0];
  const cases = section.Cases ?? [], one = cases[number - 1] ?? cases[0] ?? {};
  if (one.Graph && !steppers.has(one)) steppers.set(one, new Stepper(await unpack(one.Graph)));
  if (hash !== location.hash) return;

  tabs($("sections"), page.Sections.filter(s => s.Name).map(s => [address(s, 0), s.Name]), page.Sections.indexOf(section));
  tabs($("cases"), cases.filter(c => c.Title).map((c, i) => [address(section, i), c.Grade && el("span", `grade ${c.Grade}`, c.Grade), c.Title]), cases.indexOf(one));
  $("shows").textContent = section.Shows;
  $("why").textContent = section.Why;
  $("situation").textContent = one.Situation ? `Situation: ${one.Situation}.` : "";
  $("result").replaceChildren(one.Graph ? "What the search found: " : "Result: ", el("strong", "", one.Result));
  $("evidence").textContent = one.Evidence;
  // As an image, a picture can run no script.
  const picture = one.Picture && Object.assign(el("img"), { alt: one.Title, src: "data:image/svg+xml," + encodeURIComponent(one.Picture) });
  $("picture").replaceChildren(picture || "");
  $("report").open = !one.Graph || !!one.Picture;

  stepper = steppers.get(one);
  $("stepper").hidden = !stepper;
  stepper?.draw();
  document.body.dataset.shown = address(section, cases.indexOf(one));
}

$("undo").onclick = () => stepper.act(walk => walk.undo());
$("redo").onclick = () => stepper.act(walk => walk.redo());
$("restart").onclick = () => stepper.act(walk => walk.restart());
$("failure").onclick = () => stepper.showFailure();
$("schedule").onfocus = event => event.target.select();

const shortcuts = new Map([["u", $("undo")], ["r", $("redo")], ["s", $("restart")], ["f", $("failure")]]);
addEventListener("keydown", event => {
  if (!stepper || event.ctrlKey || event.metaKey || event.altKey) return;
  const button = shortcuts.get(event.key.toLowerCase()) ?? stepper.keys.get(event.key);
  if (button) {
    event.preventDefault();
    button.click();
  }
});

document.title = `${page.Title} · cerrojo`;
$("title").textContent = page.Title;
addEventListener("hashchange", show);
show();
