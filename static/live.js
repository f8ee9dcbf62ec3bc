// What the sliders' page and the game share.
"use strict";

// Set before the first paint, so that the buttons for use without a script never flash.
document.documentElement.classList.add("scripted");
document.addEventListener("DOMContentLoaded", () => {
  if (!window.htmx) document.documentElement.classList.remove("scripted");
});

const live = {
  debounced(action, delay) {
    let timer;
    const run = () => run.after(delay);
    run.after = (wait) => {
      clearTimeout(timer);
      timer = setTimeout(action, wait);
    };
    run.cancel = () => clearTimeout(timer);
    return run;
  },

  // One message for a whole move. While searching, it is how many were found.
  announce(searching) {
    const parts = document.querySelectorAll(searching ? "[data-found]" : "[data-announce]");
    document.getElementById("announcer").textContent = [...parts]
      .map((part) => part.textContent.replace(/\s+/g, " ").trim().replace(/\.?$/, "."))
      .join(" ");
  },

  // Puts the draft into the links that lead to other pages. The attribute has a link's own fields.
  carry(query) {
    for (const link of document.querySelectorAll("[data-carries-choice]")) {
      const own = new URLSearchParams(link.dataset.carriesChoice);
      link.search = new URLSearchParams([...new Map([...query, ...own])]);
    }
  },

  // When to ask again after a failure. A busy server says, and everyone picks a different moment.
  retryDelay(xhr) {
    const seconds = Number(xhr.getResponseHeader("Retry-After")) || 3;
    return 1000 * Math.min(seconds, 30) * (1 + Math.random() / 2);
  },

  // From the status of the last answer, which is 0 if there was none.
  showConnection(status) {
    document.getElementById("busy").hidden = status !== 503;
    document.getElementById("offline").hidden = [200, 422, 503].includes(status);
  },
};
