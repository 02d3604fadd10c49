// Streamlit keeps the scroll position and drops the focus when the screen changes. This starts each at its top.

export default function ({ data: { moves } }) {
  if (!moves || window.pcgwebMoves === moves) return;
  window.pcgwebMoves = moves;
  const arrive = () => {
    if (window.pcgwebMoves !== moves) return;
    const heading = document.querySelector(`[data-moves="${moves}"] h1`);
    if (!heading) return requestAnimationFrame(arrive);
    heading.focus({ preventScroll: true });
    heading.closest("section, main").scrollTo({ top: 0 });
  };
  // Any sooner, and the browser would lay out a page that is about to change again.
  requestAnimationFrame(arrive);
}
