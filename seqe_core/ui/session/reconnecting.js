// Keeps a note in the tab's own storage, and hands it to the tab's next session.
// See reconnecting.py.
const KEY = "seqe-tab";

function storedNote() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null; // storage is switched off
  }
}

// A link that is opened in this tab asks for something new; a reload does not.
function wasReloaded() {
  const how = performance.getEntriesByType("navigation")[0]?.type;
  return how === "reload" || document.wasDiscarded || (how === "back_forward" && !location.search);
}

function write(note) {
  window.seqeNote = note;
  try {
    sessionStorage.setItem(KEY, JSON.stringify(note));
  } catch {
    // The note then lasts until the page is reloaded.
  }
}

export default function ({ data, setStateValue }) {
  if ("upload" in data) {
    write(data);
  } else if (window.seqeAnswered !== data.token) {
    window.seqeAnswered = data.token;
    const reloaded = !window.seqeNote;
    const earlier = window.seqeNote ?? (wasReloaded() ? storedNote() : null);
    write({ token: data.token, upload: earlier?.upload ?? null });
    setStateValue("answer", { to: data.token, earlier, reloaded });
  }
}
