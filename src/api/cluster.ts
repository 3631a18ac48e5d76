import type * as Campaign from '../../slurm/campaign.js';
import type * as Collect from '../../slurm/collect.js';
import type * as Submit from '../../slurm/submit.js';

// The scripts in slurm/ are loaded on demand, so that a rank starts without zx.

/** Queues one SLURM job for a case. The job requeues itself until the run is complete. */
export const submit: typeof Submit.submit = async (...values) =>
  (await import('../../slurm/submit.js')).submit(...values);

/** Queues the runs of a scaling study that are missing or have failed, and a job that collects them. */
export const submitCampaign: typeof Campaign.submitCampaign = async (...values) =>
  (await import('../../slurm/campaign.js')).submitCampaign(...values);

/** The state of each run of the campaign in a folder. */
export const campaignStatus: typeof Campaign.campaignStatus = async (out) =>
  (await import('../../slurm/campaign.js')).campaignStatus(out);

/** Writes scaling.csv, scaling.svg and report.html from the runs that are complete so far. */
export const collectCampaign: typeof Collect.collectCampaign = async (out) =>
  (await import('../../slurm/collect.js')).collectCampaign(out);
