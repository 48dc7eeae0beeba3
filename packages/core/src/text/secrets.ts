/** A user, or a user and a password, which may hold a slash. After a colon, digits and a slash are a port. */
const CREDENTIALS = /^(?!git@[^@]*$)(?:[^/]*:(?!\d+\/).*|[^/]*)@/;

/** Text that is fit for a log: its URLs lose their user, their password and the values in their query. */
export function withoutSecrets(text: string): string {
  if (!text.includes('://')) return text;
  return text.replace(/(?<=[a-z]:\/\/)[^\s"]+/g, (rest) =>
    rest.replace(CREDENTIALS, '').replace(/([?&](?:[^=&]*=)?)[^&]*?(?=&|[':,]*$)/g, '$1***'),
  );
}
