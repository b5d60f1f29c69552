// A date field holds a day of the user's own calendar, and the API takes instants.

/** When the day begins here, or a later day if `daysLater` is given. Empty stays empty. */
export function startOfDay(day: string, daysLater = 0): string {
  const date = new Date(`${day}T00:00`)
  date.setDate(date.getDate() + daysLater)
  return Number.isNaN(date.getTime()) ? '' : date.toISOString()
}

export function dayOf(time: string | number): string {
  const date = new Date(time)
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10)
}
