const figures = JSON.parse(document.getElementById("figures").textContent);

// A plot in a closed section has no width yet, so it is drawn when the section opens.
function drawVisiblePlots() {
  for (const place of document.querySelectorAll(".plot")) {
    if (place.closest("details:not([open])")) continue;
    if (place.data) {
      Plotly.Plots.resize(place);
      continue;
    }
    const figure = figures[place.dataset.name];
    Plotly.newPlot(place, figure.data, figure.layout, {
      responsive: true,
      displaylogo: false,
      typesetMath: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: place.dataset.name },
    });
  }
}

for (const place of document.querySelectorAll(".plot")) {
  place.style.height = figures[place.dataset.name].layout.height + "px";
}
drawVisiblePlots();
document.addEventListener("toggle", drawVisiblePlots, true);
