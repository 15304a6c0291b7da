// Where the open part of a tree stands. Nothing recurses, because a tree may have any depth.
"use strict";

/** The showings of nodes, level by level. A gate is developed only where it is first met. */
function unfolded(nodes, root, open, isShown) {
  const places = [{ node: root, level: 0, inputs: [] }];
  const developed = new Set();
  for (const place of places) {
    const inputs = nodes[place.node]?.inputs ?? [];
    if (!inputs.length || !open.has(place.node)) continue;
    place.repeats = developed.has(place.node);
    if (place.repeats) continue;
    developed.add(place.node);
    const level = place.level + 1;
    const shown = inputs.filter((input) => isShown(place.node, input));
    place.inputs = shown.map((node) => ({ node, level, parent: place, inputs: [] }));
    const hidden = inputs.length - shown.length;
    if (hidden) place.inputs.push({ hidden, level, parent: place, inputs: [] });
    for (const input of place.inputs) places.push(input);
  }
  return places;
}

/** Gives each place a column. A contour holds a subtree's extremes, the deepest level first. */
function arrange(places) {
  for (const place of [...places].reverse()) {
    let whole = { left: [], right: [], shift: 0 };
    for (const input of place.inputs) whole = joined(whole, input);
    const middle = place.inputs.length ? place.inputs.at(-1).offset / 2 : 0;
    for (const input of place.inputs) input.offset -= middle;
    whole.shift -= middle;
    whole.left.push(-whole.shift);
    whole.right.push(-whole.shift);
    place.contour = whole;
  }
  for (const place of places) place.column = place.parent ? place.parent.column + place.offset : 0;
}

/** Pushes a subtree against those on its left, and gives the contour of them all. */
function joined(whole, place) {
  const own = place.contour;
  const shared = Math.min(whole.left.length, own.left.length);
  place.offset = 0;
  for (let level = 1; level <= shared; level++) {
    const gap = whole.right.at(-level) + whole.shift - own.left.at(-level) - own.shift;
    place.offset = Math.max(place.offset, gap + 1);
  }
  own.shift += place.offset;
  const [deeper, other, side] =
    own.left.length > shared ? [own, whole, "left"] : [whole, own, "right"];
  for (let level = 1; level <= shared; level++) {
    deeper[side][deeper[side].length - level] = other[side].at(-level) + other.shift - deeper.shift;
  }
  return deeper;
}

/** For each node under the root, the gate before it on a shortest way through allowed nodes. */
function waysFrom(nodes, root, isAllowed = () => true) {
  const parents = new Map([[root, null]]);
  for (const gate of parents.keys()) {
    for (const input of nodes[gate].inputs) {
      if (!parents.has(input) && isAllowed(input)) parents.set(input, gate);
    }
  }
  return parents;
}
