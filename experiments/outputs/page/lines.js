"use strict";
// Lines on the screen. A point is {x, y} in pixels, and a line is a list of points.
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const segments = (line) => line.slice(1).map((end, index) => [line[index], end]);

// The point so many pixels ahead on the way from start to end, and so many to the right.
function along(start, end, ahead, aside) {
  const length = distance(start, end) || 1;
  const east = (end.x - start.x) / length;
  const south = (end.y - start.y) / length;
  return { x: start.x + east * ahead - south * aside, y: start.y + south * ahead + east * aside };
}

// A leg moved sideways, so that routes on the same water run side by side. It keeps its ends.
function inLane(line, lane) {
  const LANE = 4.5;
  if (!lane) return line;
  const first = line[0];
  const last = line.at(-1);
  const most = distance(first, last) / 4;
  const aside = clamp(lane * LANE, -most, most);
  const corners = [first]; // without the small bends, which would turn into loops
  for (const point of line) {
    if (Math.min(distance(point, corners.at(-1)), distance(point, last)) > 3 * LANE) corners.push(point);
  }
  const moved = segments([...corners, last]).flatMap(([start, end]) => {
    const length = distance(start, end);
    const inset = Math.min(length / 3, 4 * LANE);
    return [along(start, end, inset, aside), along(start, end, length - inset, aside)];
  });
  return [first, ...moved, last];
}

// An arrowhead in the middle of a leg, or nothing if the leg is too short for one.
function arrows(line) {
  if (distance(line[0], line.at(-1)) < 36) return [];
  const [start, end] = line.slice(Math.floor(line.length / 2) - 1);
  const half = distance(start, end) / 2;
  return [[[-4, 5], [3, 0], [-4, -5]].map(([ahead, aside]) => along(start, end, half + ahead, aside))];
}

function distanceToLine(point, line) {
  return segments(line).reduce((least, [start, end]) => {
    const length = distance(start, end) || 1;
    const ahead = ((point.x - start.x) * (end.x - start.x) + (point.y - start.y) * (end.y - start.y)) / length;
    return Math.min(least, distance(point, along(start, end, clamp(ahead, 0, length), 0)));
  }, Infinity);
}
