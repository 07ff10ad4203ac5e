import { HttpClient, provideHttpClient } from '@angular/common/http';
import {
  type AfterViewInit,
  Component,
  type ElementRef,
  inject,
  provideZoneChangeDetection,
  ViewChild,
} from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { debounceTime, Subject, timer } from 'rxjs';

// Plain fields, so that nothing is drawn unless zone.js has seen the task that changed them.
@Component({
  selector: 'app-shop',
  template: `
    <input #field type="search" (input)="typed.next(field.value)" />
    <button type="button" (click)="save()">Save</button>
    <output>{{ status }}</output>
    <ul style="height: 200vh">
      @for (name of fruit; track name) { @if (name.includes(query)) { <li>{{ name }}</li> } }
    </ul>
    <footer #footer>{{ isSeen ? 'seen' : 'unseen' }}</footer>`,
})
export class Shop implements AfterViewInit {
  @ViewChild('footer') footer?: ElementRef<Element>;
  readonly typed = new Subject<string>();
  fruit: string[] = [];
  query = '';
  status = 'new';
  isSeen = false;

  constructor() {
    inject(HttpClient)
      .get<string[]>('/fruit.json')
      .subscribe((fruit) => Object.assign(this, { fruit }));
    this.typed.pipe(debounceTime(50)).subscribe((query) => Object.assign(this, { query }));
  }

  ngAfterViewInit(): void {
    const observer = new IntersectionObserver((entries) => {
      this.isSeen = entries.some(({ isIntersecting }) => isIntersecting);
    });
    if (this.footer) observer.observe(this.footer.nativeElement);
  }

  save(): void {
    timer(20).subscribe(() => Object.assign(this, { status: 'saved' })); // PLANTED
  }
}

void bootstrapApplication(Shop, { providers: [provideZoneChangeDetection(), provideHttpClient()] });
