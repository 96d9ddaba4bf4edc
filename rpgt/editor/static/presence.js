/** Holds a connection open, so that an editor started by double-click knows when its page has gone. */

export const presence = new EventSource("presence");
