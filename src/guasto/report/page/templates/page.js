// Connects the page's controls to its tables and trees.

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  const words = new Intl.Collator(undefined, { numeric: true });
  const compare = (a, b) =>
    a.dataset.key && b.dataset.key
      ? Number(a.dataset.key) - Number(b.dataset.key) || 0
      : !a.dataset.key - !b.dataset.key || words.compare(a.textContent, b.textContent);
  const isEmpty = (cell) => ["-", ""].includes(cell.textContent);
  headings.forEach((heading, column) => {
    // A real button would be left blank where a printed table repeats its headings.
    const button = Object.assign(document.createElement("span"), { tabIndex: 0 });
    button.setAttribute("role", "button");
    button.addEventListener("keydown", (event) => event.key === "Enter" && heading.click());
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const cells = [...table.tBodies[0].rows].map((row) => row.cells[column]);
      cells.sort((a, b) => isEmpty(a) - isEmpty(b) || sign * compare(a, b));
      table.tBodies[0].append(...cells.map((cell) => cell.parentElement));
    });
  });
}

function connectStage(tree) {
  const { stage } = tree;
  const placeOf = (event) => tree.places[event.target.closest("[data-place]")?.dataset.place];
  let drag = null;
  stage.addEventListener("pointerdown", (event) => {
    if (event.button === 0) drag = { x: event.clientX, y: event.clientY, place: placeOf(event) };
  });
  stage.addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons) return;
    const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
    if (drag.place && Math.hypot(dx, dy) < 5) return;
    stage.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, y: event.clientY };
    tree.move(dx, dy);
  });
  stage.addEventListener("pointerup", () => {
    if (drag?.place) tree.press(drag.place);
    drag = null;
  });
  stage.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = stage.getBoundingClientRect();
    tree.zoom(Math.exp(-event.deltaY / 400), event.clientX - left, event.clientY - top);
  }, { passive: false });
  stage.addEventListener("keydown", (event) => {
    const press = () => {
      const index = placeOf(event) && tree.press(placeOf(event));
      (stage.querySelector(`[data-place="${index}"]`) ?? stage).focus({ preventScroll: true });
    };
    const action = {
      Enter: press,
      " ": press,
      "+": () => tree.zoom(1.3),
      "-": () => tree.zoom(1 / 1.3),
      ArrowLeft: () => tree.move(80, 0),
      ArrowRight: () => tree.move(-80, 0),
      ArrowUp: () => tree.move(0, 80),
      ArrowDown: () => tree.move(0, -80),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

function connectTools(tree) {
  const actions = {
    next: () => tree.next(1),
    unfold: () => tree.unfoldAll(true),
    fold: () => tree.unfoldAll(false),
    in: () => tree.zoom(1.3),
    out: () => tree.zoom(1 / 1.3),
    fit: () => tree.fit(),
  };
  for (const button of tree.element.querySelectorAll("[data-do]")) {
    button.addEventListener("click", actions[button.dataset.do]);
  }
  const search = tree.element.querySelector("input");
  search.addEventListener("input", () => tree.search(search.value));
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter") tree.next(event.shiftKey ? -1 : 1);
  });
}

function connectSets(tree) {
  const pictures = tree.element.closest(".pictures");
  const home = pictures.closest("section");
  const rows = [...document.querySelectorAll(`[data-lights="${home.dataset.lights}"] [data-lighting]`)];
  const menu = tree.element.querySelector("select");
  const choose = (number) => {
    const lighting = tree.lightings[number];
    menu.value = number;
    tree.light(lighting);
    pictures.classList.toggle("working", lighting?.failed === false);
    for (const row of rows) row.classList.toggle("chosen", row.dataset.lighting === number);
    for (const shape of pictures.querySelectorAll("figure [data-node]")) {
      shape.classList.toggle("lit", tree.lit.has(Number(shape.dataset.node)));
      shape.classList.toggle("member", tree.members.has(Number(shape.dataset.node)));
    }
  };
  const groups = new Map();
  for (const row of rows) {
    const number = row.dataset.lighting;
    const heading = row.closest(".listing").querySelector("h3");
    if (!groups.has(heading)) groups.set(heading, menu.appendChild(document.createElement("optgroup")));
    const section = row.closest("section");
    const subject = section === home ? "" : `${section.querySelector("h2").lastChild.textContent}: `;
    groups.get(heading).label = subject + heading.firstChild.textContent;
    groups.get(heading).append(new Option(tree.lightings[number].title, number));
    row.addEventListener("click", () => {
      choose(menu.value === number ? "" : number);
      tree.element.scrollIntoView({ block: "nearest" });
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
  menu.hidden = !rows.length;
  menu.addEventListener("change", () => choose(menu.value));
}

document.documentElement.classList.add("scripted");
document.querySelectorAll("table.sortable").forEach(makeSortable);
for (const diagram of document.querySelectorAll(".diagram svg")) {
  diagram.style.minWidth = `${READABLE * diagram.viewBox.baseVal.width}px`;
}
const data = JSON.parse(document.getElementById("trees").textContent);
for (const element of document.querySelectorAll(".tree")) {
  const tree = new Tree(element, data);
  connectStage(tree);
  connectTools(tree);
  connectSets(tree);
}
