// Holds this tab's ticket, and hands it to any session that did not issue it. See reloading.py.
const NAME = "lbs ticket";

export default function ({ data, setStateValue }) {
  const handIn = () => {
    const ticket = sessionStorage.getItem(NAME);
    // The time makes each handing-in a change, so that the page runs.
    if (ticket) setStateValue("held", { ticket, at: Date.now() });
  };
  const held = sessionStorage.getItem(NAME);
  if (held && held !== data.ticket && held !== data.spent) handIn();
  else if (data.ticket) sessionStorage.setItem(NAME, data.ticket);
  else sessionStorage.removeItem(NAME);

  // Streamlit reconnects in silence, and the next click would be lost on an empty session.
  const app = document.querySelector(".stApp");
  window.lbsReconnection?.disconnect();
  window.lbsReconnection = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") handIn();
  });
  window.lbsReconnection.observe(app, { attributeFilter: ["data-test-connection-state"] });
}
