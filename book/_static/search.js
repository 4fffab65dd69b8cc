// A search prefers titles that hold more of its words, and the API if it seeks a name in the code. Its
// snippets come from the article, near a word as it was typed.
document.addEventListener("DOMContentLoaded", () => {
  if (!window.Scorer) return;
  const typed = new URLSearchParams(location.search).get("q") ?? "";
  const words = typed.toLowerCase().split(/\s+/).filter(Boolean);
  const wordsIn = (text) => words.filter((word) => text.toLowerCase().split(/\W+/).includes(word)).length;
  // Only a capital inside a word, or an underscore, shows that the reader means a name in the code.
  const meansCode = /[a-z][A-Z]|_/.test(typed);

  Scorer.score = ([page, title, , , score]) =>
    score + 5 * wordsIn(title) + page.includes("own_data") + 50 * (meansCode && page.includes("/api/"));

  Search.makeSearchSummary = (html, stems, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const part = (anchor && page.getElementById(anchor.slice(1))) || page.querySelector("article.bd-article");
    if (!part) return null;
    for (const extra of part.querySelectorAll(".headerlink, script, style")) extra.remove();
    const text = part.textContent.replace(/\s+/g, " ").trim();
    // A stem may end in a letter that the word lacks, as "daili" does.
    const sought = [...words, ...[...stems].map((stem) => stem.slice(0, -1))];
    const place = sought.map((word) => text.toLowerCase().indexOf(word)).find((found) => found >= 0) ?? 0;
    const start = Math.max(place - 120, 0);
    const summary = document.createElement("p");
    summary.className = "context";
    summary.textContent = `${start ? "…" : ""}${text.slice(start, start + 240)}${start + 240 < text.length ? "…" : ""}`;
    return summary;
  };
});
