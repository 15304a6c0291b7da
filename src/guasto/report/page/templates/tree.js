// A fault tree that folds, zooms, is searched and lights up. The markup of its nodes comes escaped.

const TRANSFER = 0, CONDITION = 1;
const FIRST_SHOWN = 40, DRAWN_WHOLE = 400, TOO_SMALL_TO_READ = 0.2, SMALLEST = 0.06, READABLE = 0.7, MARGIN = 24;
const HELP = "Click a gate to fold or unfold it, and a triangle to follow it. Drag to move; Ctrl and the wheel zoom.";
const TOO_WIDE = "This is too wide to show whole. Fold some gates, or search for what you need.";

class Tree {
  constructor(element, data) {
    Object.assign(this, data);
    this.element = element;
    this.stage = element.querySelector(".stage");
    this.root = Number(element.dataset.root);
    this.ways = waysFrom(this.nodes, this.root);
    this.view = { x: 0, y: 0, scale: 1 };
    this.found = [];
    this.lit = new Set();
    this.members = new Set();
    this.reset();
    this.say(HELP);
  }

  say(text) {
    this.element.querySelector(".status").textContent = text;
  }

  /** Opens as many gates as can be read at once. */
  reset() {
    this.open = new Set();
    this.narrowed = new Set();
    this.stage.style.height = "";
    const room = (Math.max(this.stage.clientWidth, 600) - MARGIN) / READABLE;
    for (const gate of [...this.ways.keys()].slice(0, FIRST_SHOWN)) {
      if (!this.nodes[gate].inputs.length) continue;
      this.open.add(gate);
      this.lay();
      if (gate !== this.root && this.right - this.left > room) this.open.delete(gate);
    }
    this.lay();
    const needed = this.tops.at(-1) * Math.min(1, (room * READABLE) / (this.right - this.left));
    const least = this.ways.size > this.places.length ? 560 : 240;
    this.stage.style.height = `${Math.max(least, Math.min(needed + MARGIN, 680))}px`;
    this.fit(READABLE);
  }

  lay() {
    const { pitch, stem, symbol, drop } = this.sizes;
    const isShown = (gate, input) => !this.narrowed.has(gate) || this.wanted.has(input);
    this.places = unfolded(this.nodes, this.root, this.open, isShown);
    arrange(this.places);
    this.heights = [];
    this.left = this.right = 0;
    for (const place of this.places) {
      place.x = place.column * pitch;
      place.height = place.hidden ? 26 : this.nodes[place.node].height;
      this.heights[place.level] = Math.max(this.heights[place.level] ?? 0, place.height);
      this.left = Math.min(this.left, place.x - pitch / 2);
      this.right = Math.max(this.right, place.x + pitch / 2);
    }
    this.tops = [0];
    for (const height of this.heights) this.tops.push(this.tops.at(-1) + height + stem + symbol + drop);
    this.stale = true;
  }

  /** Shows all that is open, or its top if that would be smaller than `least`. */
  fit(least = SMALLEST) {
    const { clientWidth: width, clientHeight: height } = this.stage;
    const wide = (width - MARGIN) / (this.right - this.left);
    const scale = Math.max(least, Math.min(1, wide, (height - MARGIN) / this.tops.at(-1)));
    if (least === SMALLEST && wide < scale) this.say(TOO_WIDE);
    const middle = wide < scale ? 0 : (this.left + this.right) / 2;
    this.show({ scale, x: width / 2 - middle * scale, y: MARGIN * 0.75 });
  }

  zoom(factor, x = this.stage.clientWidth / 2, y = this.stage.clientHeight / 2) {
    const old = this.view;
    const scale = Math.min(3, Math.max(old.scale * factor, SMALLEST / 4));
    const ratio = scale / old.scale;
    this.show({ scale, x: x - (x - old.x) * ratio, y: y - (y - old.y) * ratio });
  }

  move(dx, dy) {
    this.show({ ...this.view, x: this.view.x + dx, y: this.view.y + dy });
  }

  centre(place) {
    const scale = Math.max(this.view.scale, 0.85);
    const y = this.stage.clientHeight / 2 - (this.tops[place.level] + place.height) * scale;
    this.show({ scale, x: this.stage.clientWidth / 2 - place.x * scale, y: Math.min(y, MARGIN) });
  }

  show(view) {
    this.view = view;
    const group = this.stage.firstElementChild;
    group.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
    if (this.stale || this.places.length > DRAWN_WHOLE) group.innerHTML = this.markup();
    this.stale = false;
  }

  /** A large tree is drawn only where it is seen, and as plain blocks where it cannot be read. */
  markup() {
    const { x, y, scale } = this.view;
    const { card, pitch } = this.sizes;
    const isLarge = this.places.length > DRAWN_WHOLE;
    const isFar = isLarge && scale < TOO_SMALL_TO_READ;
    const sees = (left, right, top, bottom) =>
      !isLarge ||
      ((right + pitch) * scale + x > 0 && (left - pitch) * scale + x < this.stage.clientWidth &&
        bottom * scale + y > 0 && top * scale + y < this.stage.clientHeight);
    const paths = { wires: [], "wires lit": [], blocks: [], "blocks lit": [] };
    const cards = [];
    this.places.forEach((place, index) => {
      const { level, parent } = place;
      const lit = this.lit.has(place.node) ? " lit" : "";
      const [top, bottom] = [this.tops[level], this.tops[level + 1]];
      if (parent && sees(Math.min(place.x, parent.x), Math.max(place.x, parent.x), this.tops[level - 1], top)) {
        paths["wires" + (this.lit.has(parent.node) ? lit : "")].push(this.wire(place));
      }
      if (!sees(place.x, place.x, top, bottom)) return;
      if (isFar) paths["blocks" + lit].push(`M${place.x - card / 2} ${top}h${card}V${bottom - 40}h-${card}Z`);
      else cards.push(this.card(place, index));
    });
    const drawn = Object.entries(paths).map(([kind, d]) => `<path class="${kind}" d="${d.join("")}"/>`);
    return drawn.join("") + cards.join("");
  }

  sign(place) {
    if (place.repeats) return this.signs[TRANSFER];
    const own = this.signs[this.nodes[place.node].sign];
    return own.name === "basic" && this.isCondition(place) ? this.signs[CONDITION] : own;
  }

  isCondition({ parent, ...place }) {
    const inputs = parent?.inputs ?? [];
    const isSecond = inputs.length === 2 && !place.hidden && inputs[1].x === place.x;
    return isSecond && this.sign(parent).name === "inhibit";
  }

  wire(place) {
    const { parent, level } = place;
    const head = this.tops[parent.level] + this.heights[parent.level] + this.sizes.stem;
    const end = `H${place.x}V${this.tops[level]}`;
    if (this.isCondition(place)) return `M${parent.x + 20} ${head + 21}${end}`;
    return `M${parent.x} ${head + this.sign(parent).foot}V${this.tops[level] - this.sizes.drop / 2}${end}`;
  }

  card(place, index) {
    const { card, stem } = this.sizes;
    const at = `data-place="${index}" transform="translate(${place.x} ${this.tops[place.level]})"`;
    const button = 'role="button" tabindex="0"';
    if (place.hidden) {
      return `<g ${at} ${button}><rect x="-56" width="112" height="26" rx="13" fill="#f2f6fa" stroke="#93a1ad"/>
        <text y="17" font-size="11" text-anchor="middle" fill="#55636f">${place.hidden} more input${place.hidden > 1 ? "s" : ""}</text></g>`;
    }
    const node = this.nodes[place.node];
    const head = this.heights[place.level] + stem;
    const folded = node.inputs.length > 0 && !place.inputs.length && !place.repeats;
    const marks = {
      folded,
      lit: this.lit.has(place.node),
      member: this.members.has(place.node),
      found: this.matches?.has(place.node),
      current: this.current === place.node,
    };
    const classes = Object.keys(marks).filter((name) => marks[name]).join(" ");
    const folds = node.inputs.length > 0 && !place.repeats;
    const toggle = `<g class="toggle" transform="translate(-34 ${head + 22})"><circle r="7.5"/>
      <path d="M-4 0h8${folded ? "M0-4v8" : ""}"/></g>`;
    return `<g class="${classes}" data-node="${place.node}" ${at} ${node.inputs.length ? button : ""}
      ${folds ? `aria-expanded="${!folded}"` : ""}><path class="wires" d="M0 ${place.height}V${head}"/>
      <g transform="translate(${-card / 2})" style="--level: ${head - stem}px">${node.markup}</g>
      <g transform="translate(0 ${head})">${this.sign(place).markup}</g>${folds ? toggle : ""}</g>`;
  }

  /** Folds or unfolds a gate where it stands, or follows a transfer. */
  press(place) {
    if (place.repeats) return this.goTo(place.node);
    const gate = place.hidden ? place.parent : place;
    if (!this.nodes[gate.node].inputs.length) return;
    if (place.hidden) this.narrowed.delete(gate.node);
    else if (!this.open.delete(gate.node)) this.open.add(gate.node);
    const [x, y] = [gate.x, this.tops[gate.level]];
    this.lay();
    const now = this.places.find((other) => other.node === gate.node);
    this.move((x - now.x) * this.view.scale, (y - this.tops[now.level]) * this.view.scale);
    return this.places.indexOf(now);
  }

  goTo(node) {
    for (let gate = this.ways.get(node); gate !== null; gate = this.ways.get(gate)) {
      this.open.add(gate);
      this.narrowed.delete(gate);
    }
    this.current = node;
    this.lay();
    this.centre(this.places.find((place) => place.node === node));
  }

  unfoldAll(open) {
    this.open = new Set(open ? this.ways.keys() : [this.root]);
    this.narrowed = new Set();
    this.lay();
    this.fit(open ? 0.45 : SMALLEST);
  }

  search(text) {
    const wanted = text.trim().toLowerCase();
    const words = (node) => `${this.nodes[node].name}\n${this.nodes[node].label}`.toLowerCase();
    const isExact = (node) => words(node).startsWith(wanted + "\n");
    this.found = wanted ? [...this.ways.keys()].filter((node) => words(node).includes(wanted)) : [];
    this.found.sort((a, b) => isExact(b) - isExact(a));
    this.matches = new Set(this.found);
    this.current = undefined;
    if (this.found.length) return this.next(1);
    this.say(wanted ? "Nothing in this tree has that name or label." : HELP);
    this.stale = true;
    this.show(this.view);
  }

  next(step) {
    if (!this.found.length) return;
    const index = (this.found.indexOf(this.current) + step + this.found.length) % this.found.length;
    this.goTo(this.found[index]);
    this.say(`Match ${index + 1} of ${this.found.length}: ${this.nodes[this.current].name}`);
  }

  /** Opens the ways from the top to a set's events. In a large tree the rest is put aside. */
  light(lighting) {
    this.lit = new Set(lighting?.lit);
    this.members = new Set(lighting?.members);
    this.say(lighting ? `${lighting.failed ? "Failed" : "Working"}: ${lighting.title}` : HELP);
    if (!lighting) return this.reset();
    const litWays = waysFrom(this.nodes, this.root, (node) => this.lit.has(node));
    this.wanted = new Set([this.root]);
    for (const member of this.members) {
      const ways = litWays.has(member) ? litWays : this.ways;
      for (let node = member; node !== null; node = ways.get(node)) this.wanted.add(node);
    }
    const isSmall = this.ways.size <= FIRST_SHOWN / 2;
    this.open = new Set(isSmall ? this.ways.keys() : this.wanted);
    this.narrowed = new Set(isSmall ? [] : this.wanted);
    this.lay();
    this.fit();
  }
}
