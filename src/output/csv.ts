/** Numbers keep full precision. Text is quoted where it must be, and a spreadsheet never takes it for a formula. */
export function csvRow(fields: readonly (number | string)[]): string {
  const encode = (field: number | string): string => {
    if (typeof field === 'number') return String(field);
    const text = /^[=+\-@\t\r]/.test(field) ? `'${field}` : field;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${fields.map(encode).join(',')}\n`;
}
