// What is too wide says that it scrolls, a figure enlarges on a tap, the command that installs
// the wheel gets this site's address, and a search prefers titles that hold more of its words.
document.addEventListener("DOMContentLoaded", () => {
  const boxes = [...document.querySelectorAll("article table")].map((table) => table.parentElement);
  for (const box of [...boxes, ...document.querySelectorAll("article div.math")]) {
    const hint = document.createElement("p");
    hint.className = "scroll-hint";
    hint.textContent = "Scroll sideways for the rest →";
    box.before(hint);
    const check = () => {
      hint.hidden = box.scrollWidth <= box.clientWidth + 1;
      box.classList.toggle("scrolls", !hint.hidden);
      hint.hidden ? box.removeAttribute("tabindex") : (box.tabIndex = 0);
    };
    new ResizeObserver(check).observe(box);
    new MutationObserver(check).observe(box, { childList: true, subtree: true }); // by MathJax
    document.fonts.addEventListener("loadingdone", check);
  }

  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = "enlarged";
  dialog.addEventListener("click", () => dialog.close());
  for (const image of document.querySelectorAll("article figure img")) {
    const enlarge = (event) => {
      event.preventDefault();
      const copy = image.cloneNode();
      copy.style.width = `${Math.max(image.naturalWidth * 0.85, image.width * 1.4)}px`;
      dialog.replaceChildren(copy);
      dialog.showModal();
    };
    image.tabIndex = 0;
    image.addEventListener("click", enlarge);
    image.addEventListener("keydown", (event) => event.key === "Enter" && enlarge(event));
  }

  for (const block of document.querySelectorAll("div.install")) {
    const address = block.querySelector("a[download]").href;
    if (address.startsWith("http")) block.querySelector("pre span").textContent = address;
  }

  if (window.Scorer) {
    const words = (new URLSearchParams(location.search).get("q") ?? "").toLowerCase().split(/\s+/);
    Scorer.score = ([page, title, , , score]) =>
      score + 5 * words.filter((word) => title.toLowerCase().split(/\W+/).includes(word)).length +
      page.includes("own_data");
  }
});
