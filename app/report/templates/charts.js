// What fits between the margins of an A4 or a Letter page, in CSS pixels.
const PAPER = { width: 680, height: 820 };
// Type can be smaller on paper, so charts are drawn this wide and scaled down.
const PRINT_WIDTH = 820;
const PHONE_WIDTH = 440;
const WEEK_MS = 7 * 24 * 3600 * 1000;
const PLOT_OPTIONS = { displayModeBar: false, showTips: false, doubleClick: "reset" };

const dataOf = (card) => JSON.parse(card.querySelector("script").textContent);

/** Calls `chosen` with the index of the view that the reader picks. */
function onChoice(card, chosen) {
  card.querySelector("select.choice")?.addEventListener("change", (event) => chosen(event.target.selectedIndex));
  const buttons = [...card.querySelectorAll(".choice button")];
  buttons.forEach((button, index) =>
    button.addEventListener("click", () => {
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      chosen(index);
    }),
  );
}

/** Plotly begins its weeks on Sunday, and a shop on Monday. */
function weekTicks({ type, range }) {
  if (type !== "date") return {};
  const [start, end] = range.map((date) => Date.parse(date.replace(" ", "T")));
  const weeks = (end - start) / WEEK_MS;
  if (weeks < 2) return { tickmode: "auto" };
  return { tickmode: "linear", tick0: "2001-01-01", dtick: Math.ceil(weeks / 8) * WEEK_MS };
}

class Chart {
  constructor(card) {
    this.card = card;
    this.views = dataOf(card);
    this.view = this.views[0];
    this.plot = card.querySelector(".plot");
    this.frame = card.querySelector(".frame");
    onChoice(card, (index) => {
      this.view = this.views[index];
      this.draw();
    });
    onOrder(card, (order) => {
      this.order = order;
      this.draw();
    });
  }

  draw(onPaper = false) {
    const room = (this.room = onPaper ? PRINT_WIDTH : this.frame.clientWidth);
    const { data, layout } = structuredClone((room < PHONE_WIDTH && this.view.upright) || this.view);
    if (this.order) follow(this.order, data, layout);
    Object.assign(layout.xaxis, weekTicks(layout.xaxis));
    layout.width = Math.max(Math.min(room, layout.meta.most_width ?? room), layout.meta.least_width);
    if (layout.width < PHONE_WIDTH) {
      // The legend wraps, and would take its lines from the plot.
      layout.height += 12 * Math.max(0, data.filter((trace) => trace.name).length - 1);
      layout.font.size = 11;
    }
    // On a touch screen a drag must scroll the page, not zoom the chart.
    const zooms = !layout.xaxis.fixedrange && !matchMedia("(pointer: coarse)").matches;
    if (!zooms) layout.dragmode = false;
    this.card.classList.toggle("zooms", zooms);
    this.card.classList.toggle("scrolls", layout.width > room);
    this.plot.style.zoom = "";
    const fit = Math.min(PAPER.width / Math.max(room, layout.width), PAPER.height / layout.height);
    return Plotly.newPlot(this.plot, data, layout, PLOT_OPTIONS).then(() => {
      if (onPaper) this.plot.style.zoom = fit;
      if (layout.xaxis.type === "date") this.plot.on("plotly_relayout", (change) => this.retick(change));
    });
  }

  retick(change) {
    if ("xaxis.tickmode" in change) return;
    const ticks = Object.entries(weekTicks(this.plot.layout.xaxis));
    Plotly.relayout(this.plot, Object.fromEntries(ticks.map(([key, value]) => [`xaxis.${key}`, value])));
  }

  refit() {
    if (this.room !== this.frame.clientWidth) this.draw();
  }
}

async function drawCharts() {
  const charts = [...document.querySelectorAll(".chart")].map((card) => new Chart(card));
  let printing = false;
  let resized;
  addEventListener("resize", () => {
    clearTimeout(resized);
    resized = setTimeout(() => printing || charts.forEach((chart) => chart.refit()), 150);
  });
  addEventListener("beforeprint", () => {
    printing = true;
    charts.forEach((chart) => chart.draw(true));
  });
  addEventListener("afterprint", () => {
    printing = false;
    charts.forEach((chart) => chart.draw());
  });
  for (const chart of charts) {
    await chart.draw();
    // The page stays usable while the rest are drawn.
    await new Promise((resume) => setTimeout(resume));
  }
  charts.forEach((chart) => chart.refit());
  document.body.dataset.drawn = charts.length;
}

/** Folded tables are printed open, unless they would run to pages; the orders at risk always are. */
function unfoldInPrint() {
  const MOST_ROWS = 60;
  let opened = [];
  addEventListener("beforeprint", () => {
    const folded = [...document.querySelectorAll("details.card:not([open])")];
    opened = folded.filter(
      (details) => details.querySelectorAll("tr").length <= MOST_ROWS || details.querySelector(".likely-late, .at-risk"),
    );
    opened.forEach((details) => (details.open = true));
  });
  addEventListener("afterprint", () => opened.forEach((details) => (details.open = false)));
}

unfoldInPrint();
drawCharts();

