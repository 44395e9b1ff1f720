"use strict";
// Two more ways to a card: the search box, and a tap anywhere on a table's row.
{
  const MOST_MATCHES = 8;
  const form = document.querySelector(".search");
  const box = form.querySelector("input");
  const matches = form.querySelector(".matches");

  // "male" finds Malé, and "coopers" finds Cooper's Town.
  const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

  const ports = [...document.querySelectorAll(".anchor[id^=port] + .card")].map((card) => {
    const link = document.createElement("a");
    const name = card.querySelector("h3 bdi");
    const place = document.createElement("small");
    place.textContent = card.querySelector(".kicker").textContent;
    link.href = `#${card.previousElementSibling.id}`;
    link.append(name.cloneNode(true), place);
    return { link, name: plain(name.textContent), place: plain(place.textContent) };
  });

  box.addEventListener("input", () => {
    const wanted = plain(box.value);
    const found = new Set([
      ...ports.filter(({ name }) => name === wanted),
      ...ports.filter(({ name }) => name.startsWith(wanted)),
      ...ports.filter(({ name }) => name.includes(wanted)),
      ...ports.filter(({ place }) => place.includes(wanted)),
    ]);
    const links = [...found].slice(0, MOST_MATCHES).map(({ link }) => link);
    if (!box.value) matches.replaceChildren();
    else if (links.length) matches.replaceChildren(...links);
    else matches.replaceChildren("No island has that name.");
  });

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    matches.querySelector("a")?.click();
  });

  matches.addEventListener("click", () => {
    box.blur(); // which puts a phone's keyboard away
    form.reset();
    matches.replaceChildren();
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest("a") || !getSelection().isCollapsed) return;
    target.closest("tr")?.querySelector("th a")?.click();
  });
}
