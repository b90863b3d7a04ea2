import type { Outcome } from '../data.js';

export const LABELS: Record<Outcome, string> = {
  safe: 'Safe to commit',
  look: 'Needs a look',
  declined: 'Declined',
  skipped: 'Skipped',
};
