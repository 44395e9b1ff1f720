"use strict";
// Names a map's ports. A name is never nearer to another marker than to its own.
function placeNames(ports, width, height) {
  const GAP = 10; // pixels from the middle of a marker to its name
  const MOST_TRIED = 300;
  // East and south. At 1 a name stands beside its marker, and short of 1 it slides along it.
  const WAYS = [0, -0.9, 0.9, -1, 1].flatMap((slide) => [[1, slide], [-1, slide], [slide, -1], [slide, 1]]);

  // A box is its middle, and half its width and height.
  const boxes = new Map();
  const apart = (box, { x, y }) =>
    Math.hypot(Math.max(Math.abs(box.x - x) - box.across, 0), Math.max(Math.abs(box.y - y) - box.down, 0));
  const beside = (box, port) => apart(box, port) <= GAP + 1.5;
  const overlap = (a, b) => Math.abs(a.x - b.x) < a.across + b.across && Math.abs(a.y - b.y) < a.down + b.down;
  // A marker counts while it is just outside the frame, where a part of it may show.
  const inside = ({ x, y, across = -1.5 * GAP, down = -1.5 * GAP }) =>
    Math.abs(x - width / 2) + across <= width / 2 && Math.abs(y - height / 2) + down <= height / 2;
  const near = (port, others) => others.filter((other) =>
    other !== port && Math.abs(other.y - port.y) < 5 * GAP && Math.abs(other.x - port.x) < port.nameWidth + 4 * GAP);

  // The places round a port that are clear of other names and of its rivals, the plainest first.
  function places(port, rivals) {
    const across = port.nameWidth / 2;
    const down = 8;
    const outward = port.x < width / 2 ? -1 : 1; // where there are fewer routes
    const taken = [...boxes.values()];
    return WAYS.map(([east, south]) => {
      const gap = GAP / Math.hypot(Math.trunc(east), Math.trunc(south));
      const x = port.x + outward * (east * across + Math.trunc(east) * gap);
      const y = port.y + south * down + Math.trunc(south) * gap;
      return { x, y, across, down };
    }).filter((box) =>
      inside(box) && !rivals.some((rival) => beside(box, rival)) && !taken.some((other) => overlap(box, other)));
  }

  const inSight = ports.filter(inside).sort((a, b) => a.rank - b.rank);
  const majors = inSight.filter((port) => port.major);
  const minors = inSight.filter((port) => !port.major);

  // The chosen port, the mainland and the hubs come first. Their names keep well away from each
  // other's markers if they can, and disturb few islands.
  for (const port of majors.slice(0, MOST_TRIED)) {
    const rivals = near(port, majors).filter((other) => distance(other, port) > 0);
    const islands = near(port, minors);
    const fault = (box) =>
      rivals.reduce((sum, rival) => sum + Math.max(2.5 * GAP - apart(box, rival), 0), 0) +
      islands.filter((island) => beside(box, island)).length;
    const [best] = places(port, rivals).sort((a, b) => fault(a) - fault(b));
    if (best) boxes.set(port, best);
  }

  // An island in the way of those names, or under another marker, is a speck until there is room.
  const marked = [...majors];
  const specks = new Set();
  const majorNames = [...boxes.values()];
  for (const port of minors) {
    const covered = marked.some((other) => Math.abs(other.x - port.x) < 5 && Math.abs(other.y - port.y) < 5);
    if (covered || majorNames.some((box) => beside(box, port))) specks.add(port);
    else marked.push(port);
  }
  for (const port of marked.slice(majors.length, MOST_TRIED)) {
    const [first] = places(port, near(port, inSight));
    if (first) boxes.set(port, first);
  }

  for (const port of ports) {
    const box = boxes.get(port);
    port.node.classList.toggle("speck", specks.has(port));
    port.node.classList.toggle("named", boxes.has(port));
    if (box) port.label.setAttribute("transform", `translate(${box.x - port.x} ${box.y - port.y})`);
  }
}
