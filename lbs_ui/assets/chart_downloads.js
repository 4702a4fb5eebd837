// Plotly's toolbar saves one format, and a second button needs a function, which Streamlit's JSON
// cannot carry. So this adds one beside the camera. The browser draws the file: nothing is fetched.
(() => {
  if (window.lbsChartDownloads) return;
  window.lbsChartDownloads = true;
  const label = "Download plot as an SVG";

  function addButtons() {
    for (const chart of document.querySelectorAll(".js-plotly-plot")) {
      const camera = chart.querySelector(".modebar-btn[data-title^='Download plot']");
      if (!camera || chart.querySelector(".lbs-svg")) continue;
      const button = camera.cloneNode(false);
      button.classList.add("lbs-svg");
      button.dataset.title = label;
      button.setAttribute("aria-label", label);
      button.textContent = "SVG";
      button.style.cssText = "font: 600 11px/20px sans-serif; color: #858B94; vertical-align: top";
      button.onclick = () => {
        const filename = chart._context?.toImageButtonOptions?.filename;
        window.Plotly.downloadImage(chart, { format: "svg", filename, width: null, height: null });
      };
      camera.after(button);
    }
  }

  // Plotly builds the toolbar anew whenever it redraws.
  let waiting = false;
  new MutationObserver(() => {
    if (waiting) return;
    waiting = true;
    setTimeout(() => {
      waiting = false;
      addButtons();
    }, 100);
  }).observe(document.body, { childList: true, subtree: true });
  addButtons();
})();
