// Tables suit a narrow screen, what is too wide says that it scrolls, a figure enlarges on a tap,
// and the command that installs the wheel gets this site's address.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("article table")) {
    const rows = [...table.tBodies[0].rows];
    const cells = rows.flatMap((row) => [...row.cells]);
    // If the first column only names groups, it is the second that names the rows.
    const firsts = rows.map((row) => row.cells[0].textContent);
    table.classList.toggle("grouped", firsts.includes("") || new Set(firsts).size < rows.length);
    // A figure and its interval stay on one line.
    for (const cell of cells) cell.classList.toggle("interval", /^[\d.]+ \([\d.]+–[\d.]+\)/.test(cell.textContent));
    // A table of sentences becomes cards on a phone, so each cell needs its column's heading.
    if (table.matches(".table") && cells.some((cell) => cell.textContent.length > 80)) {
      table.classList.add("cards");
      for (const cell of cells.filter((one) => one.textContent.trim())) {
        cell.dataset.heading = table.rows[0].cells[cell.cellIndex].textContent.trim();
      }
    }
  }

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
});
