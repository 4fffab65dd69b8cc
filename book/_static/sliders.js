// A slider's image holds all its frames, one above another. Show one, and let a range choose it.
// Its caption ends with the stops, as in "α: 0 | [0.8] | 1". Without scripts, all the frames show.
document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll("figure.slider")) {
    const listing = [...figure.querySelectorAll("figcaption .pasted-text")].pop();
    const [title, rest] = listing.textContent.split(": ");
    const stops = rest.split(" | ");
    const image = figure.querySelector("img");
    const control = document.createElement("label");
    control.innerHTML = '<span></span><input type="range" min="0" autocomplete="off"><output aria-hidden="true"></output>';
    const [name, range, shown] = control.children;
    name.textContent = title;
    range.max = stops.length - 1;
    range.value = stops.findIndex((stop) => stop.startsWith("["));

    const move = () => {
      shown.value = stops[range.value].replace(/[[\]]/g, "");
      range.setAttribute("aria-valuetext", shown.value);
      image.style.objectPosition = `0 ${(100 * range.value) / range.max}%`;
    };
    const crop = () => {
      image.style.aspectRatio = `${image.naturalWidth} / ${image.naturalHeight / stops.length}`;
    };
    image.complete ? crop() : image.addEventListener("load", crop);
    range.addEventListener("input", move);
    addEventListener("pageshow", () => setTimeout(move)); // Back may have restored the thumb
    move();
    listing.remove();
    figure.querySelector("figcaption").before(control);
  }
});
