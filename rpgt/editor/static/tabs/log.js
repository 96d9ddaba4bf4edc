/** The failure log that the page holds, and how it is to be read. It is not saved with the diagram. */

/** @import {TransferredFile} from "../types.js" */

class HeldLog extends EventTarget {
  /** @type {TransferredFile | null} */
  file = null;
  /** @type {Record<string, string>} by the names of rpgt.fit's arguments */
  settings = {};

  /**
   * How dates are read, the span observed, the sheet and the code page belong to one file, and start afresh.
   * @param {TransferredFile | null} file
   * @param {Record<string, string>} [chosen] what has been asked about it already
   */
  take(file, chosen = {}) {
    this.file = file;
    const { time_unit, confidence } = this.settings;
    this.settings = { time_unit, confidence, ...chosen };
    this.dispatchEvent(new Event("change"));
  }

  /**
   * @param {string} setting
   * @param {string} value
   */
  set(setting, value) {
    this.settings = { ...this.settings, [setting]: value };
    this.dispatchEvent(new Event("change"));
  }

  /** As jobs take it. */
  get payload() {
    return this.file && { file: this.file, ...this.settings };
  }
}

export const log = new HeldLog();
