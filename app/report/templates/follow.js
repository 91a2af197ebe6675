// Following one order on a Gantt chart. Names go in through textContent alone.

const FADED = 0.16;

/** Calls `picked` with the order that the reader picks, or with nothing, and lists its steps. */
function onOrder(card, picked) {
  const panel = card.querySelector(".journey");
  card.querySelector(".follow select")?.addEventListener("change", (event) => {
    const order = dataOf(panel)[event.target.selectedIndex - 1];
    panel.hidden = !order;
    const body = panel.querySelector("tbody");
    body.replaceChildren();
    for (const step of order?.steps ?? []) {
      const row = body.insertRow();
      step.forEach((text) => (row.insertCell().textContent = text));
    }
    panel.querySelector("p").textContent = order?.sentence ?? "";
    picked(order);
  });
}

/** Fades the bars of other orders, joins this one's, and zooms to them and the due date. */
function follow(order, data, layout) {
  for (const trace of data.filter((trace) => trace.customdata)) {
    trace.marker.opacity = trace.customdata.map((job) => (order.jobs.includes(job) ? 1 : FADED));
  }
  const line = { color: layout.font.color, width: 1.2 };
  data.push({ type: "scatter", mode: "lines", ...order.path, line, hoverinfo: "skip", showlegend: false });
  const across = { type: "line", x0: order.due, x1: order.due, yref: "paper", y0: 0, y1: 1 };
  const label = { text: "due ", textposition: "end", textangle: 0, xanchor: "right", yanchor: "top" };
  layout.shapes.push({ ...across, line: { color: "#d55e00", width: 2 }, label });
  layout.xaxis.range = order.range;
}
