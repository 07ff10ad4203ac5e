import type { Locator, Page } from '@playwright/test';

export class CartPage {
  readonly status: Locator;
  readonly items: Locator;
  readonly total: Locator;
  readonly #page: Page;

  constructor(page: Page) {
    this.#page = page;
    this.status = page.getByRole('status');
    this.items = page.getByRole('listitem');
    this.total = page.getByTestId('total');
  }

  async signIn(email: string, password: string): Promise<void> {
    await this.#page.getByLabel('E-mail').fill(email);
    await this.#page.getByLabel('Password').fill(password);
    await this.#page.getByRole('button', { name: 'Sign in' }).click();
  }

  async applyCoupon(code: string): Promise<void> {
    await this.#page.getByLabel('Coupon').fill(code);
    await this.#page.getByRole('button', { name: 'Apply' }).click();
  }

  async checkOut(): Promise<void> {
    await this.#page.getByRole('button', { name: 'Check out' }).click();
  }
}
