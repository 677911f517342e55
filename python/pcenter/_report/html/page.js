// Starts the map, and follows the choice among several plans.

const data = JSON.parse(document.getElementById("data").textContent);
const map = data && new PlanMap(data);

function choose(number) {
  for (const article of document.querySelectorAll("article")) {
    article.hidden = article.dataset.plan !== number;
    if (map && !article.hidden) map.show(number, article.querySelector(".map-slot"));
  }
  for (const choice of document.querySelectorAll("[data-choose]")) {
    choice.classList.toggle("chosen", choice.dataset.choose === number);
  }
}

function activate({ target }) {
  const { choose: number, center } = target.closest("[data-choose], [data-center]")?.dataset ?? {};
  if (number) choose(number);
  // Among the alternatives, a table stands between the row and its plan.
  if (number && target.closest("tr")) document.querySelector("nav.plans")?.scrollIntoView();
  if (center) map.goTo(Number(center));
}

document.addEventListener("click", activate);
document.addEventListener("keydown", (event) => event.key === "Enter" && activate(event));
choose(document.querySelector("article:not([hidden])").dataset.plan);
