/** Talking to the server, and passing files in and out. Every address is relative, so it holds the secret. */

/** @import {TransferredFile} from "./types.js" */
import { store } from "./store.js";

const FORBIDDEN = 403;
const LOST = "The editor's program is not answering.";
/** How long the browser is given to start a download before its bytes are let go. */
const DOWNLOAD_MILLISECONDS = 60_000;

/** Sends "lost" when a request gets no answer, and "answered" when one does. */
export const connection = new EventTarget();

/**
 * Ask the server. This never throws: a failure is answered as `{error}`, with `lost` if there was no answer.
 * @param {string} route
 * @param {object} [body] posted as JSON; without it the request is a GET
 * @returns {Promise<any>}
 */
export async function request(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  let response;
  let text = "";
  try {
    response = await fetch(route, body === undefined ? {} : post);
    text = await response.text();
  } catch {
    response = null;
  }
  // An editor started afresh on the same port has another secret, and refuses this page.
  if (!response || response.status === FORBIDDEN) {
    connection.dispatchEvent(new Event("lost"));
    return { error: LOST, lost: true };
  }
  connection.dispatchEvent(new Event("answered"));
  try {
    return JSON.parse(text);
  } catch {
    return { error: text || `The editor's program refused this (${response.status}).` };
  }
}

/**
 * Run a job on the present document, unless the payload has another.
 * @param {string} name
 * @param {object} [payload]
 * @returns {Promise<any>} the job's answer, `{error}` or `{cancelled: true}`
 */
export function job(name, payload = {}) {
  return request(`job/${name}`, { document: store.document, ...payload });
}

/**
 * Hand a file to the browser as a download.
 * @param {TransferredFile | File} file
 */
export function saveAs(file) {
  const blob =
    file instanceof File ? file : new Blob([Uint8Array.from(atob(file.base64), (byte) => byte.charCodeAt(0))]);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = file.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MILLISECONDS);
}

/**
 * Read a chosen or dropped file into the form that jobs take.
 * @param {File} file
 * @returns {Promise<TransferredFile>}
 */
export function readFile(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
