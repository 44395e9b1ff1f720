"use strict";
// The map: what it shows, how it is drawn, and what a tap means. Today's map moves with the proposal's.
{
  const REACH = 14; // pixels by which a tap may miss a route, or the edge of a marker
  const MOST_ZOOM = 20000;
  const NAMED_FIRST = ["chosen", "mainland", "hub", "lit", "island"];
  const chart = document.querySelector(".chart");
  const menu = chart.querySelector("select");
  const scaleBar = chart.querySelector(".scale");

  const maps = [...chart.querySelectorAll("svg")].map((svg) => ({
    svg,
    ports: [...svg.querySelectorAll(".port")].map((node) => {
      const label = node.querySelector("text");
      const { number, spot } = node.dataset;
      return { node, label, number, id: `port-${number}`, spot: JSON.parse(spot) };
    }),
    routes: [...svg.querySelectorAll(".route")].map((node) => {
      const { id, ports, legs } = node.dataset;
      return { node, id, ports: ports.split(" "), legs: JSON.parse(legs) };
    }),
  }));
  const routes = maps.flatMap((map) => map.routes);
  const ports = maps.flatMap((map) => map.ports);
  for (const port of ports) port.nameWidth = port.label.getComputedTextLength();
  const pointsOf = (some) => some.flatMap((route) => route.legs).flatMap((leg) => leg.points);
  const everything = [...ports.map((port) => port.spot), ...pointsOf(routes)];

  // A view is the point in the middle of the frame, and the pixels to a unit of the drawing.
  let frame;
  let whole;
  let view;

  function viewOf(points) {
    const range = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    const [west, east] = range(points.map(([x]) => x));
    const [north, south] = range(points.map(([, y]) => y));
    const scale = Math.min((frame.width - 110) / (east - west), (frame.height - 64) / (south - north));
    return { x: (west + east) / 2, y: (north + south) / 2, scale: scale < Infinity ? scale : 4 };
  }

  // Every change of view passes here, so the menu always says what is shown.
  function show(wanted, choice = "closer") {
    const scale = clamp(wanted.scale, whole.scale, whole.scale * MOST_ZOOM);
    const slack = (1 / whole.scale - 1 / scale) / 2;
    const x = clamp(wanted.x, whole.x - slack * frame.width, whole.x + slack * frame.width);
    const y = clamp(wanted.y, whole.y - slack * frame.height, whole.y + slack * frame.height);
    view = { x, y, scale };
    menu.value = choice === "closer" && !slack ? "whole" : choice;
    maps.forEach(draw);
    drawScaleBar();
  }

  function showChoice(choice) {
    const members = ports.filter((port) => choice.split(" ").includes(port.number));
    show(members.length ? viewOf(members.map((port) => port.spot)) : whole, choice);
  }

  // The address says which card is open. Its routes light up, and the view moves to them.
  function showCard() {
    const { routes: own = "", feeders = "" } = document.querySelector(":target + .card")?.dataset ?? {};
    const named = (ids) => routes.filter((route) => ids.split(" ").includes(route.id));
    const lit = named(`${own} ${feeders}`);
    chart.classList.toggle("dimmed", lit.length > 0);
    for (const map of maps) light(map, lit);
    show(own ? viewOf(pointsOf(named(own))) : whole);
  }

  function light({ ports, routes }, lit) {
    const stops = new Set(routes.filter((route) => lit.includes(route)).flatMap((route) => route.ports));
    for (const route of routes) route.node.classList.toggle("lit", lit.includes(route));
    for (const port of ports) {
      const { classList } = port.node;
      classList.toggle("chosen", location.hash === `#${port.id}`);
      classList.toggle("lit", stops.has(port.number));
      port.rank = NAMED_FIRST.findIndex((kind) => classList.contains(kind));
      port.major = port.rank < NAMED_FIRST.indexOf("lit");
    }
  }

  const onScreen = ([x, y]) => ({
    x: (x - view.x) * view.scale + frame.width / 2,
    y: (y - view.y) * view.scale + frame.height / 2,
  });

  function draw({ svg, ports, routes }) {
    const { x, y } = onScreen([0, 0]);
    svg.querySelector(".coast").setAttribute("transform", `translate(${x} ${y}) scale(${view.scale})`);
    for (const route of routes) {
      route.lines = route.legs.map(({ points, lane }) => inLane(points.map(onScreen), lane));
      const heads = route.node.matches(".cycle") ? route.lines.flatMap(arrows) : [];
      const paths = [...route.lines, ...heads].map((line) => `M${line.map(({ x, y }) => [x, y])}`);
      route.node.setAttribute("d", paths.join(""));
    }
    for (const port of ports) {
      Object.assign(port, onScreen(port.spot));
      port.node.setAttribute("transform", `translate(${port.x} ${port.y})`);
    }
    placeNames(ports, frame.width, frame.height);
  }

  function drawScaleBar() {
    const most = (90 / view.scale) * chart.dataset.miles;
    const decade = 10 ** Math.floor(Math.log10(most));
    const miles = decade * [5, 2, 1].find((step) => step * decade <= most);
    scaleBar.hidden = !miles;
    scaleBar.style.width = `${(90 * miles) / most}px`;
    scaleBar.textContent = `${Number(miles.toPrecision(1))} nmi`;
  }

  // A tap means whatever is nearest, and not whatever happens to be drawn on top.
  function tapped({ ports, routes }, point, target) {
    const toName = (port) => (port.label === target ? -4 : Infinity);
    const candidates = [
      ...ports.map((port) => [Math.min(distance(point, port) - 7, toName(port)), port]),
      ...routes.flatMap((route) => route.lines.map((line) => [distanceToLine(point, line), route])),
    ];
    const [miss, nearest] = candidates.reduce((best, each) => (each[0] < best[0] ? each : best));
    return miss <= REACH ? nearest : null;
  }

  // What lies under the given point of the frame stays there.
  function zoom(factor, { x, y } = onScreen([view.x, view.y])) {
    const scale = clamp(view.scale * factor, whole.scale, whole.scale * MOST_ZOOM);
    const change = 1 / view.scale - 1 / scale;
    show({ x: view.x + (x - frame.width / 2) * change, y: view.y + (y - frame.height / 2) * change, scale });
  }

  // The wheel, and one finger that moves up or down, are left to scroll the page.
  function listen(map) {
    const { svg } = map;
    const fingers = new Map();
    let press;
    const pointOf = ({ clientX, clientY }) => {
      const { left, top } = svg.getBoundingClientRect();
      return { x: clientX - left, y: clientY - top };
    };
    svg.addEventListener("pointerdown", (event) => {
      fingers.set(event.pointerId, pointOf(event));
      press = fingers.size === 1 ? pointOf(event) : null;
    });
    svg.addEventListener("pointermove", (event) => {
      const before = fingers.get(event.pointerId);
      const now = pointOf(event);
      if (!before || (press && distance(press, now) < 8)) return; // a finger trembles as it taps
      const other = [...fingers.values()].find((finger) => finger !== before);
      fingers.set(event.pointerId, now);
      press = null;
      if (other) return zoom(distance(now, other) / (distance(before, other) || 1), other);
      show({ ...view, x: view.x - (now.x - before.x) / view.scale, y: view.y - (now.y - before.y) / view.scale });
    });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => fingers.delete(event.pointerId));
    // A click's own position is rounded, and a phone moves it to what it takes for the target.
    svg.addEventListener("click", (event) => {
      const choice = press && tapped(map, press, event.target);
      if (choice) location.hash = choice.id;
    });
    svg.addEventListener("touchmove", (event) => event.touches.length > 1 && event.preventDefault(), { passive: false });
    svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 100), pointOf(event));
    }, { passive: false });
  }

  function fitFrame() {
    const { width, height } = maps[0].svg.getBoundingClientRect();
    if (!width || (width === frame?.width && height === frame?.height)) return; // as in print
    frame = { width, height };
    whole = viewOf(everything);
    showCard();
  }

  maps.forEach(listen);
  menu.addEventListener("change", () => showChoice(menu.value));
  for (const button of chart.querySelectorAll("button")) button.addEventListener("click", () => zoom(button.dataset.zoom));
  for (const change of ["hashchange", "load"]) addEventListener(change, showCard);
  fitFrame();
  new ResizeObserver(fitFrame).observe(maps[0].svg);
}
