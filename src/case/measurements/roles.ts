import type { Label } from '../tables/labels.js';
import { plain, type Unit } from '../tables/units.js';

// What the label of a column says that it holds.

/** The words of a label, in small letters and with single spaces. */
export const wordsOf = ({ name }: Pick<Label, 'name'>): string =>
  plain(name)
    .toLowerCase()
    .replaceAll('\u0302', '')
    .replaceAll(/[^\p{L}\d%Δ∆]+/gu, ' ')
    .trim();

export const isLoss = (unit?: Unit): boolean => unit?.base === 'W/kg' || unit?.base === 'W/m³';

/** B or J by its peak or by its whole swing. ΔB may be either. */
export const FLUXES = ['B', 'J', 'Bpp', 'Jpp', 'ΔB'];
export const isAxis = (role = ''): boolean => role === 'frequency' || FLUXES.includes(role);

const NOT_THE_LOSS =
  /model|predict|calc|simul|\bfit|estimat|eddy|hyst|excess|anomal|classic|error|uncert|\bstd|deviat|igse|steinmetz|apparent|reactive|^p ?(h|e|a|cl|ex|exc)$/;

/** The whole, measured loss: not a model's, nor a part. */
export const isWholeLoss = (label: Label): boolean => roleOf(label) === 'loss' && !NOT_THE_LOSS.test(wordsOf(label));

const SWING = /(\b[bjh]? ?)(pp|p p|pk ?pk|pk 2 pk|p2p|ptp|ss)\b|peak ?(to|2)? ?peak|swing/;
const AMPLITUDE = '(m|max|pk|p|peak|ac|hat|amp|ampl|amplitude|pp|pkpk|p2p|rms|eff)?';
const symbol = (letter: string): RegExp => new RegExp(`(^| )(δ|∆|delta ?|d)?${letter}${AMPLITUDE}( |$)`);
const [B, J, H] = ['b', 'j', 'h'].map(symbol);
const NO_AMPLITUDE = /reman|coerc|koerz|satur|nominal|target|\bset|error|\b[bjh] (r|c|s|sat|min)\b/;

/** What a label says that its column holds. ΔB may be the swing or half of it. */
export function roleOf(label: Label): string | undefined {
  const words = wordsOf(label);
  const base = label.unit?.base;
  if (isLoss(label.unit)) return 'loss';
  if (base === 'Hz' || (!base && /^f( |$)|freq|fréq|^f(sw|s)\b/.test(words))) return 'frequency';
  if (base === 's' || /^(time|zeit)\b/.test(words)) return 'time';
  if (/^duty ?(n|neg\w*|fall\w*)$|^d3$/.test(words)) return 'fall';
  if (/duty|tastgrad|tastverh|^d1?( %)?$/.test(words)) return 'duty';
  if (/^(wave ?form|shape|wave|excitation)$/.test(words)) return 'waveform';
  if (/bias|offset|\b[hbi]? ?dc\b|^h ?(0|mean|avg)$|\bmean (h|field)/.test(words) && !/perm|^m?u/.test(words))
    return 'bias';
  if (
    /loss|verlust|pertes|^p ?(v|cv|c|s|fe|core|m|tot|total|vol|meas\w*)?( |$)|^power( density)?$/.test(words) &&
    !base
  )
    return 'loss';
  if (/^(loop|cycle|curve)( ?(id|no|nr|number|index))?$/.test(words)) return 'loop';
  if (NO_AMPLITUDE.test(words) || /°|temp/i.test(label.text)) return undefined;
  const isSwing = SWING.test(words);
  if (
    base === 'A/m'
      ? H.test(words) || /^$|field|feld|force|champ/.test(words)
      : !base && (H.test(words) || /field strength|magneti[sz]ing|^(magnetic )?field$/.test(words))
  )
    return isSwing ? 'Hpp' : 'H';
  if (base && base !== 'T') return undefined;
  const letter =
    J.test(words) || /polari[sz]a/.test(words)
      ? 'J'
      : B.test(words) ||
          /flux|indu[ck]tion|flussdichte/.test(words) ||
          (base && /^(peak|amplitude|)$/.test(words) && label.text !== 'T')
        ? 'B'
        : undefined;
  if (!letter) return undefined;
  return isSwing ? `${letter}pp` : /δ|∆|delta|^d[bj]\b/.test(words) && !/peak|pk|amplitude/.test(words) ? 'ΔB' : letter;
}
