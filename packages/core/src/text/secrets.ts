/** Text that is fit for a log: its URLs lose their user, their password and the values in their query. */
export function withoutSecrets(text: string): string {
  if (!text.includes('://')) return text;
  return text.replace(/(?<=[a-z]:\/\/)[^\s"]+/g, (rest) =>
    rest.replace(/^(?!git@[^@]*$)[^/]*@/, '').replace(/(?<=[?&][^=&]*=)[^&]*?(?=&|[':,]*$)/g, '***'),
  );
}
