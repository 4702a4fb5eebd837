// Streamlit's code blocks scroll, but not every browser lets the keyboard reach them.
window.lbsFocusableCode ??= new MutationObserver(() => {
  for (const block of document.querySelectorAll("pre:not([tabindex])")) block.tabIndex = 0;
});
window.lbsFocusableCode.observe(document.body, { childList: true, subtree: true });
