// Everything from a message, a file or an FAQ enters the page as a text node, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

export const note = (text) => element("p", "note", text);
export const signed = (number) => `${number <= -0.005 ? "−" : "+"}${Math.abs(number).toFixed(2)}`;
export const figure = (number) => number.toLocaleString("en");
export const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
export const describe = (error) => (error instanceof TypeError ? "The server cannot be reached." : error.message);

export async function request(route, type, body, signal) {
  const key = byId("key").value.trim();
  if (/[^ -~]/.test(key)) throw new Error("That key is wrong.");
  const headers = { "Content-Type": type, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(`v1/${route}`, { method: "POST", headers, body, signal });
  if (response.status === 401) {
    byId("key-field").hidden = false;
    throw new Error(key ? "That key is wrong." : "This server needs its API key.");
  }
  if (!response.ok) {
    const { detail } = await response.json().catch(() => ({}));
    throw new Error(detail ?? `The server answered ${response.status}.`);
  }
  return response;
}
