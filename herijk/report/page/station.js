// One station: the correction of each variable over time, and its breaks.

const MEANS = { 1: "Monthly", 3: "Quarterly", 12: "Yearly" };

function monthOf(number) {
  const pad = (value, width) => String(Math.floor(value)).padStart(width, "0");
  return `${pad(number / 12, 4)}-${pad((Math.floor(number) % 12) + 1, 2)}-${number % 1 ? "16" : "01"}`;
}

// Numbers that follow each other, as [first, last].
function runsOf(steps) {
  const runs = [];
  for (const step of steps) {
    if (runs.at(-1)?.[1] === step - 1) runs.at(-1)[1] = step;
    else runs.push([step, step]);
  }
  return runs;
}

function seriesFigure(series, breaks) {
  const { months, steps } = series;
  const x = [], y = [], half = [], alone = [];
  steps.forEach((step, i) => {
    const gap = steps[i - 1] !== step - 1;
    if (gap && i) [x, y, half, alone].forEach((values) => values.push(null));
    x.push(monthOf((step + 0.5) * months));
    y.push(series.correction[i]);
    half.push(series.uncertainty[i]);
    alone.push(gap && steps[i + 1] !== step + 1 ? series.uncertainty[i] : null);
  });
  const own = (cause) => breaks.filter((one) => one.variable === series.variable && one.cause === cause);
  const untrusted = runsOf(series.rejected)
    .map(([first, last]) => period(monthOf(first * months), monthOf((last + 1) * months), RED));
  return figure(
    `Correction of ${words(series.variable) ?? "readings"}`,
    `${MEANS[months]} mean of corrected minus raw values, with the mean uncertainty of a reading.`,
    [
      band(x, y, half, BLUE, { name: "uncertainty" }),
      {
        x, y, name: "correction", mode: "lines+markers", line: { color: BLUE, width: 1.6 },
        marker: { size: steps.length > 60 ? 2.5 : 6 }, error_y: errorBars(alone, BLUE),
      },
    ],
    {
      xaxis: timeAxis({ range: [monthOf(steps[0] * months), monthOf((steps.at(-1) + 1) * months)], hoverformat: "%Y-%m" }),
      yaxis: quantityAxis("Correction", series.unit),
      shapes: [
        ...named("rejected instrument", untrusted),
        ...named("interval of a jump", own("jump").map((one) => ({ ...period(one.earliest, one.latest, AMBER, 0.8), y0: 0.975 }))),
        ...named("swap", own("swap").map((one) => moment(one.date, "#1c2430", "dot"))),
        ...named("repair", own("repair").map((one) => moment(one.date, GREEN, "dash"))),
      ],
    });
}

function stationPanel(item) {
  const series = rowsOf(DATA.stations, item, "series");
  const breaks = rowsOf(DATA.stations, item, "breaks");
  const degrees = (value, plus, minus) => finite(value) && `${Math.abs(value).toFixed(2)}° ${value < 0 ? minus : plus}`;
  return [
    facts(item.id, [item.synthetic && badge("synthetic")], [
      item.name, degrees(item.latitude, "N", "S"), degrees(item.longitude, "E", "W"),
      finite(item.elevation) && `${item.elevation} m`,
      `${count(item.corrected ?? 0)} of ${some(item.readings ?? 0, "reading")} corrected`,
      item.rejected && `${count(item.rejected)} from a rejected instrument`,
    ]),
    ...series.map((one) => figures(seriesFigure(one, breaks))),
    series.total > series.length && note(`These are ${series.length} of its ${series.total} variables.`),
    item.readings && !series.length &&
      note("None of its readings could be corrected. Their ", code("flags"), " say why."),
    ...table(breaks, [
      ["Break", (one) => one.cause],
      ["When", (one) => [
        one.earliest === one.latest ? one.date : `between ${one.earliest} and ${one.latest}`,
        one.probability < 1 && small(`${Math.round(100 * one.probability)} % likely to have happened here`),
      ], "date"],
      ["Variable", (one) => words(one.variable)],
      ["Instrument", (one) => [
        ...(one.before === one.after ? [] : [link("instrument", one.before), " → "]), link("instrument", one.after),
      ]],
      ["Change of the correction", (one) =>
        finite(one.size) ? `${signed(one.size)} ± ${amount(one.uncertainty)} ${symbol(one.unit)}` : "unknown", "number"],
    ], "breaks"),
  ];
}
