// Draws each chart from the specification beside it, and marks the figure when it is done.
for (const figure of document.querySelectorAll("figure")) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  vegaEmbed(figure.querySelector(".chart"), spec, { actions: false, renderer: "svg" }).then(
    () => (figure.dataset.drawn = "yes"),
    console.error,
  );
}

// Paper cannot be unfolded.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
