"use strict";
// Names a map's ports. A name is never nearer to another marker than to its own.
function placeNames(ports, width, height) {
  const GAP = 10; // pixels from the middle of a marker to its name
  const MOST_TRIED = 300;
  // East and south. At 1 a name stands beside its marker, and short of 1 it slides along it.
  const WAYS = [0, -0.9, 0.9, -1, 1].flatMap((slide) => [[1, slide], [-1, slide], [slide, -1], [slide, 1]]);
  const labels = [];

  // A box is its middle, and half its width and height. A port serves as a box of no size.
  const apart = (a, b) => Math.hypot(
    Math.max(Math.abs(a.x - b.x) - (a.across ?? 0) - (b.across ?? 0), 0),
    Math.max(Math.abs(a.y - b.y) - (a.down ?? 0) - (b.down ?? 0), 0),
  );
  const inside = ({ x, y, across = 0, down = 0 }, margin = 0) =>
    Math.abs(x - width / 2) + across <= width / 2 + margin &&
    Math.abs(y - height / 2) + down <= height / 2 + margin;
  const beside = (box, port) => apart(box, port) <= GAP + 1.5;

  // The places round a port that are clear of other names and of the given ports.
  const places = (port, rivals) => WAYS.map(([east, south]) => {
    const across = port.nameWidth / 2;
    const down = 8;
    const gap = GAP / Math.hypot(Math.trunc(east), Math.trunc(south));
    const outward = port.x < width / 2 ? -1 : 1; // where there are fewer routes
    const x = port.x + outward * (east * across + Math.trunc(east) * gap);
    const y = port.y + south * down + Math.trunc(south) * gap;
    return { x, y, across, down };
  }).filter((box) =>
    inside(box) &&
    labels.every((label) => apart(box, label) > 0) &&
    !rivals.some((rival) => distance(rival, port) > 0 && beside(box, rival)));

  function name(port, box) {
    if (!box) return;
    labels.push(box);
    port.label.setAttribute("x", box.x - port.x);
    port.label.setAttribute("y", box.y - port.y);
    port.node.classList.add("named");
  }

  for (const port of ports) port.node.classList.remove("named", "speck");
  const inSight = ports.filter((port) => inside(port, GAP)).sort((a, b) => a.rank - b.rank);
  const majors = inSight.filter((port) => port.major);
  const minors = inSight.filter((port) => !port.major);

  // The chosen port, the mainland and the hubs come first. Their names keep well away from each
  // other's markers if they can, and disturb few islands.
  for (const port of majors.slice(0, MOST_TRIED)) {
    const others = majors.filter((other) => other !== port && distance(other, port) < port.nameWidth + 5 * GAP);
    const fault = (box) =>
      others.reduce((sum, other) => sum + Math.max(2.5 * GAP - apart(box, other), 0), 0) +
      minors.filter((other) => beside(box, other)).length;
    const choices = places(port, others).map((box) => ({ ...box, fault: fault(box) }));
    name(port, choices.sort((a, b) => a.fault - b.fault)[0]);
  }

  // An island in the way of those names, or under another marker, is a speck until there is room.
  const marked = [...majors];
  for (const port of minors) {
    const crowded = labels.some((box) => beside(box, port)) || marked.some((other) => apart(other, port) < 6);
    if (crowded) port.node.classList.add("speck");
    else marked.push(port);
  }
  for (const port of marked.slice(majors.length, MOST_TRIED)) name(port, places(port, inSight)[0]);
}
