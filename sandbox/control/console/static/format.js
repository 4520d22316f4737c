// The server writes market times in Central time, so they are cut up here, and never converted.

const DAY = new Intl.DateTimeFormat("en-US", {
  timeZone: "UTC",
  weekday: "short",
  month: "short",
  day: "numeric",
});
const decimals = (digits) =>
  new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const [WHOLE, TENTHS, CENTS] = [0, 1, 2].map(decimals);

export const count = (value) => WHOLE.format(value);
export const tenths = (value) => TENTHS.format(value);
export const cents = (value) => CENTS.format(value);
export const dollars = (value) => `${value < 0 ? "−" : ""}$${cents(Math.abs(value))}`;
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const minuteOf = (moment) => moment.slice(11, 16);
export const secondOf = (moment) => moment.slice(11, 19);
export const stamp = (moment) => `${moment.slice(5, 10)} ${secondOf(moment)}`;
export const fullStamp = (moment) => `${moment.slice(0, 10)} ${secondOf(moment)}`;
export const zoneOf = (moment) => (moment.endsWith("-05:00") ? "CDT" : "CST");
export const dayName = (moment) => DAY.format(new Date(moment.slice(0, 10)));

export function daysAfter(date, days) {
  return new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
}

export function timeLeft(from, to) {
  const minutes = Math.max(Math.ceil((Date.parse(to) - Date.parse(from)) / 60_000), 0);
  const hours = Math.floor(minutes / 60);
  return [hours && `${hours} h`, (minutes % 60 || !hours) && `${minutes % 60} min`]
    .filter(Boolean)
    .join(" ");
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
